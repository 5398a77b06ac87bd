"""A bench file run from a real browser, on a phone and by keyboard, with a twin of a source as the witness."""

import pytest

from tests.browser import PHONE, chromium, open_page
from tests.commands import wait_until
from tests.series import AWKWARD_NAME
from tests.web.serving import served
from tests.web.test_dashboard import expect
from tests.web.test_run import ON, TAKE, bench, switched


@pytest.mark.browser
def test_prompts_stop_resume_verdict_and_withdrawal(tmp_path, store, daq_sim):
    supply = daq_sim("generic-source")
    ask = 'prompt = "Serial number <b>?", answer = "board"'
    knocked = 'record = "dmm", name = "rail", count = 5, each = true, tolerance = "0..2"'
    knocked += ", sim = { value = 1, step = 3, step_at = 4 }"
    text = bench(supply.tcp_address, ask, TAKE, ON, 'prompt = "Move the probe."', knocked)
    with served(tmp_path, text, run=True) as web, chromium() as browser, open_page(browser, PHONE) as page:
        page.goto(web.url)
        question, verdict = page.locator("#question"), page.locator("#run-summary .judged")

        def answer_the_first():
            expect(question).to_have_text("Serial number <b>?")
            expect(page.locator("#prompt input")).to_be_focused()
            page.keyboard.type("B-17")
            page.keyboard.press("Enter")
            expect(question).to_have_text("Move the probe.")

        page.get_by_label("The run's name").fill("lot")
        page.keyboard.press("Enter")
        answer_the_first()
        page.get_by_role("button", name="Stop the run").press("Enter")
        expect(verdict).to_have_text("? STOPPED")
        wait_until(lambda: switched(supply) == ["OUTP ON", "OUTP OFF"])

        page.get_by_role("button", name="Resume lot").press("Enter")
        answer_the_first()
        go_on = page.get_by_role("button", name="Continue")
        expect(go_on).to_be_focused()
        expect(go_on).to_have_attribute("aria-disabled", "false")
        page.keyboard.press("Enter")
        expect(verdict).to_have_text("✗ FAIL")
        expect(page.locator("#run-summary")).to_contain_text("board=B-17")
        assert page.evaluate("() => document.documentElement.scrollWidth") == PHONE["width"]
        wait_until(lambda: switched(supply) == ["OUTP ON", "OUTP OFF"] * 2)

        page.locator("#run-summary").get_by_role("link", name="rail").press("Enter")
        expect(page.locator("#name")).to_have_text("lot-rail")
        page.get_by_role("button", name="Withdraw…").press("Enter")
        page.keyboard.type("last")
        expect(page.locator("#named td").first).to_have_text("4")
        page.get_by_label("Reason").fill(AWKWARD_NAME)
        page.keyboard.press("Enter")
        expect(verdict).to_have_text("✓ PASS")
        expect(page.locator("#run-summary .note")).to_contain_text("It was FAIL")
        assert store.series("lot-rail").n_withdrawn == 1

        page.locator("#runs").get_by_role("button", name="lot").press("Enter")
        expect(page.locator("#stored-summary .judged")).to_have_text("✓ PASS")
