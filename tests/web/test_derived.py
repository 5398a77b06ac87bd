"""Derived quantities over HTTP and on the dashboard."""

import re

import pytest

import daq
from tests.browser import PHONE, chromium, open_page
from tests.commands import wait_until
from tests.series import AWKWARD_NAME
from tests.web.serving import served

BENCH = """
[instruments.volts]
address = "sim:keysight-34465a,value=5,noise=1e-4,realtime=0"
range = 10
interval = "20ms"

[instruments.amps]
address = "sim:keysight-34461a,value=0.05,noise=1e-6,realtime=0"
function = "dci"
range = 0.1

[derived.R]
formula = "volts / amps"
tolerance = "100±1%"
"""


def test_the_api_gives_what_the_command_line_prints(stocked, cli):
    line = f"derive 'P = U^2 / R' --in U=monday --in 'R=50 ohm; u=0.1' --unit mW --db {stocked.db} --json"
    asked = {"formula": "P = U^2 / R", "input": ["U=monday", "R=50 ohm; u=0.1"], "unit": "mW"}
    assert stocked.api("derivation", **asked) == cli(line).json
    assert [saved["name"] for saved in stocked.api("derived")] == ["ratio"]
    shown = cli(f"show ratio --confidence 0.99 --db {stocked.db} --json").json
    assert stocked.api("derived/ratio/result", confidence=0.99) == shown
    assert shown["outputs"][0]["result"]["text"] in stocked.get("/api/v1/derived/ratio/report?confidence=0.99").text
    stocked.api("derived/none/result", 404)
    assert "Cannot add" in stocked.api("derivation", 400, formula="U + 1", input="U=monday")["detail"]


def test_an_input_is_never_a_file(stocked, tmp_path):
    (path := tmp_path / "readings.txt").write_text("1\n2\n3\n")
    assert "no stored series and no number" in stocked.api("derivation", 404, formula="x", input=f"x={path}")["detail"]


@pytest.mark.browser
def test_a_derived_quantity_is_started_watched_and_worked_out_in_the_browser(tmp_path):
    with chromium() as browser, served(tmp_path, BENCH) as web, open_page(browser, PHONE, tolerated=["400"]) as page:
        from playwright.sync_api import expect

        expect.set_options(timeout=60_000)
        page.goto(web.url)
        card, dialog, store = (
            page.get_by_role("article", name="R", exact=True),
            page.locator("#derivation"),
            web.service.store,
        )
        card.get_by_role("button", name="Start R").click()
        expect(card.locator(".statement")).to_have_text(re.compile(r"^\((100\.0|99\.9)\d+ ± 0\.0\d+\) Ω$"))
        expect(card).to_contain_text(re.compile("SIMULATED.*running result, read .*s apart"))
        expect(card.locator(".verdict")).to_have_text("pass")

        volts, amps = sorted(store.find(), key=lambda series: series.unit, reverse=True)
        wait_until(lambda: min(volts.refresh().n, amps.refresh().n) > 5)
        daq.derive("P = U * I", inputs={"U": volts, "I": amps}, store=store, save=AWKWARD_NAME, trials=0)
        expect(page.get_by_role("article", name=AWKWARD_NAME).locator(".statement")).to_contain_text(") W")
        expect(card.locator(".toggle")).not_to_have_attribute("aria-busy", "true")
        card.get_by_role("button", name="Stop R").click()
        expect(card.locator(".state")).to_have_text("idle")
        card.get_by_role("button", name="Budget of R").click()
        expect(dialog.locator("tbody td:first-child")).to_have_text(["amps", "volts"])
        page.keyboard.press("Escape")

        page.locator("#saved").get_by_role("button", name=AWKWARD_NAME).click()
        expect(dialog.locator(".statement")).to_have_text(daq.derive(AWKWARD_NAME, store=store)["P"].result.text)
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Formula").click()
        page.get_by_label("Inputs").fill(f"U = {volts.name}\nI = {amps.name}")
        for formula, shown in (("U + I", "Cannot add U (in V) and I (in A)"), ("G = I / U", "Paired: U, I")):
            page.get_by_label("Formulas").fill(formula)
            page.get_by_role("button", name="Work it out").click()
            expect(dialog).to_contain_text(shown)
        assert page.evaluate("() => document.documentElement.scrollWidth") == PHONE["width"]
