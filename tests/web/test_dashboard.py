"""The dashboard in a real browser. Any console error fails a test."""

import re

import pytest

from tests.browser import PHONE, chromium, open_page
from tests.commands import wait_until
from tests.series import AWKWARD_NAME, T0, start_series
from tests.web.serving import BENCH, TOKEN, served

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


def expect(locator):
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    return expect(locator)


def watch_requests(page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    return requested


def test_record_compare_and_export(browser, web, store):
    with open_page(browser) as page:
        requested = watch_requests(page)
        page.goto(web.url)
        expect(page.get_by_role("heading", name="No series yet")).to_be_visible()
        card = page.get_by_role("article", name="meter", exact=True)
        number, statement = card.locator(".number"), card.locator(".statement")

        card.get_by_role("button", name="Start meter", exact=True).click()
        expect(number).to_have_text(re.compile(r"^(9\.99|10\.00)\d+$"))
        expect(card).not_to_have_class(re.compile("stale"))
        for changing in (number, statement, page.locator("#summary")):
            expect(changing).not_to_have_text(changing.text_content())
        expect(page.locator("#trend .readings")).to_have_attribute("d", re.compile("L"))
        expect(card.locator(".toggle")).not_to_have_attribute("aria-busy", "true")
        card.get_by_role("button", name="Stop meter").click()
        expect(card.locator(".state")).to_have_text("idle")
        expect(card).to_have_class(re.compile("stale"))
        (first,) = store.find()
        for shown in (statement, page.locator("#details .statement")):
            expect(shown).to_have_text(first.analyze().result.text)
        assert float(number.text_content()) == pytest.approx(first.values()[-1], abs=1e-5)

        card.get_by_role("button", name="with options").focus()  # the rest by keyboard
        page.keyboard.press("Enter")
        page.keyboard.insert_text(AWKWARD_NAME)
        for key in ("Tab", "2", "0", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("#name")).to_have_text(AWKWARD_NAME)
        expect(page.locator("#state")).to_have_text("complete")
        for name in (first.name, AWKWARD_NAME):
            page.get_by_role("checkbox", name=f"Compare {name}").press("Space")
        page.get_by_role("button", name="Compare 2").press("Enter")
        comparison = web.api("comparison", series=[1, 2])
        expect(page.locator("#members td:nth-child(1)")).to_have_text([first.name, AWKWARD_NAME])
        expect(page.locator("#members td:nth-child(2)")).to_have_text(
            [result["result"]["text"] for result in comparison["series"]]
        )
        expect(page.locator("#means")).to_have_text("means agree" if comparison["means_agree"] else "means differ")
        page.get_by_label("random effects").press("Space")
        expect(page.locator("#findings")).to_contain_text("Combined (random effects")
        page.keyboard.press("Escape")

        page.locator("#links").get_by_text("Export").press("Enter")
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").press("Enter")
        rows = [line for line in download.value.path().read_text(encoding="utf-8-sig").splitlines() if line[0] != "#"]
        assert len(rows) == 1 + 20
    assert all(url.startswith(web.url) for url in requested)


def test_search_zoom_and_full_analysis_on_a_phone_in_the_dark(browser, stocked):
    with open_page(browser, PHONE, color_scheme="dark") as page:
        page.goto(stocked.url)
        page.get_by_role("searchbox").fill("tag:operator")
        expect(page.locator("#series .name")).to_have_text(["week/tuesday", "monday"])
        page.get_by_role("link", name="monday").click()
        stretch = page.locator("[data-text=stretch]")
        expect(page.locator("#name")).to_have_text("monday")
        for button, shown in (("Zoom in", "40 to 59 of 60"), ("Earlier", "30 to 49 of 60"), ("All", "all readings")):
            page.get_by_role("button", name=button, exact=True).click()
            expect(stretch).to_contain_text(shown)
        plot = page.locator("#trend .grid")
        width = plot.bounding_box()["width"]
        plot.hover(position={"x": width * 20 / 59, "y": 50}, force=True)
        expect(page.locator("#pointed")).to_contain_text("at reading 20")
        page.mouse.down()
        plot.hover(position={"x": width * 40 / 59, "y": 50}, force=True)
        page.mouse.up()
        expect(stretch).to_contain_text("20 to 40 of 60")
        expect(page.locator("#histogram h3")).to_contain_text("21 readings")
        for key, reading in (("Home", 20), ("ArrowRight", 21), ("End", 40)):
            page.locator("#trend").press(key)
            expect(page.locator("#pointed")).to_contain_text(f"at reading {reading},")
        assert page.evaluate("() => document.documentElement.scrollWidth") == PHONE["width"]

        page.get_by_role("searchbox").fill("LONG")
        page.get_by_role("link", name="long").click()
        page.get_by_role("button", name="Analyse in full").click()
        expect(page.locator("#checks")).to_contain_text("Normality:")

        expect(page.locator("body")).to_have_css("background-color", "rgb(13, 17, 20)")
        page.get_by_role("button", name="light and dark").click()
        expect(page.locator("body")).to_have_css("background-color", "rgb(241, 243, 245)")
        expect(page.locator("#trend .readings")).to_have_css("stroke", "rgb(10, 117, 112)")


def test_the_trend_is_corrected_and_has_no_line_across_a_pause(browser, web, store):
    recorder = start_series(store, "two days")
    recorder.extend([5.0, 5.1, 5.2, 5.1, 5.0, 5.2], [T0 + 60 * 10**9 * minute for minute in (0, 1, 2, 962, 963, 964)])
    recorder.finish("complete")
    store.series("two days").correct(0.5)
    with open_page(browser) as page:
        page.goto(web.url)
        expect(page.locator("#trend .readings")).to_have_attribute("d", re.compile(r"^(M[^ML]+(L[^ML]+){2}){2}$"))
        expect(page.locator("[data-text=stretch]")).to_have_text("all readings, corrected, in V")
        page.locator("#trend").press("End")
        expect(page.locator("#pointed")).to_contain_text("5.7 V at reading 5")


def test_signing_in_and_losing_the_service(browser, tmp_path):
    with open_page(browser, tolerated=("401", "net::ERR_")) as page:
        with served(tmp_path, BENCH, token=TOKEN) as web:
            web.service.start("meter", {}).result()
            wait_until(lambda: web.service.store.find()[0].n)
            page.goto(web.url)
            page.get_by_label("Token").fill("guess")
            page.keyboard.press("Enter")
            expect(page.get_by_role("alert")).to_have_text("That is not the token.")
            page.get_by_label("Token").fill(TOKEN)
            page.keyboard.press("Enter")
            expect(page.locator(".card .state")).to_have_text("recording")
        expect(page.locator("#banner")).to_contain_text("does not answer")
        expect(page.locator(".number")).to_have_css("text-decoration-line", "line-through")
        with served(tmp_path, token=TOKEN, port=web.base_url.port):
            expect(page.locator("#no-bench")).to_be_visible()
            expect(page.locator("#banner")).to_be_hidden()
            expect(page.locator("#state")).to_have_text("complete")


def test_the_openapi_page_needs_no_internet(browser, stocked):
    with open_page(browser) as page:
        requested = watch_requests(page)
        page.goto(f"{stocked.url}/api/v1/docs")
        page.get_by_text("List Instruments").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("keysight-34461a")
    assert all(url.startswith(stocked.url) for url in requested)
