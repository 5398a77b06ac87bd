"""A twin's data button, pressed in front of a real terminal and a real browser at once."""

import os
import re

import pytest

from tests.browser import chromium, open_page
from tests.cli.terminal.test_terminal import Terminal
from tests.commands import wait_until
from tests.web.serving import served
from tests.web.test_dashboard import expect

TABLET = {"width": 820, "height": 1180}
LARGE = {  # the top row of each word
    "PASS": "██████      ████      ██████    ██████",
    "FAIL": "████████    ████    ██████  ██",
}


@pytest.mark.browser
def test_each_press_is_judged_at_once(daq_sim, installed, cli, tmp_path, request):
    caliper, terminal = daq_sim("mitutoyo-it-016u", value=12, noise=0, push=0), Terminal(80)
    request.addfinalizer(terminal.close)
    process = installed.start(
        f"record {caliper.pty_address} --model mitutoyo-it-016u --gauge mitutoyo-500-150 --push --name shafts "
        "--each --tolerance 12±0.1 --count 12",
        env={"TERM": "xterm"},
        **dict.fromkeys(("stdin", "stderr"), terminal.theirs),
    )

    def shows(*texts):
        wait_until(lambda: (screen := terminal.text()) and all(text in screen for text in texts))

    def press(value, *texts):
        caliper.set(value=value)
        caliper.press()
        shows(*texts)

    shows("Measure the first part.")
    with served(tmp_path) as web, chromium() as browser, open_page(browser, TABLET) as page:
        page.goto(web.url)
        card = page.get_by_role("article", name="shafts").first
        verdict, counts = card.locator(".judged"), card.locator(".counts")

        press(12.01, "part 1: 12.01 mm PASS", LARGE["PASS"], "1 part: 1 pass, 0 fail")
        expect(verdict).to_have_text("✓ PASS")
        expect(card.locator(".number")).to_have_text("12.01")
        assert verdict.bounding_box()["height"] > 60

        press(12.09, "part 2: 12.09 mm CONDITIONAL PASS, too near the upper limit")  # inside, but not by the gauge's U
        expect(verdict).to_have_text("? CONDITIONAL PASS")

        press(11.2, "part 3: 11.20 mm FAIL, too small", LARGE["FAIL"], "3 parts: 1 pass, 1 conditional pass, 1 fail")
        expect(verdict).to_have_text("✗ FAIL")
        os.write(terminal._ours, b"x")
        shows("Taken back. Next is part 3.", "2 parts: 1 pass, 1 conditional pass, 0 fail")
        expect(verdict).to_be_hidden()

        for number, value in enumerate([12.0, 12.01, 12.0, 12.01, 12.0, 12.01, 12.0, 12.01, 12.2], 3):
            press(value, f"part {number}: {value:.2f} mm")
        expect(counts).to_have_text("11 parts: 9 pass, 1 conditional pass, 1 fail")
        expect(card.get_by_role("img", name="Control chart of 11 parts, with 1 signals")).to_be_visible()
        expect(card).to_contain_text("Signal: beyond a control limit.")

        caliper.press()
        wait_until(lambda: terminal.text() and process.poll() is not None)
        assert "FAIL, 12 parts: 9 pass, 1 conditional pass, 2 fail" in installed.finish(process, 1).out
        assert re.search(r"shafts .* FAIL", cli("list").out)
        expect(page.locator("#series .badge")).to_have_text("fail")

        page.locator("#links").get_by_text("Inspect").click()
        link = page.get_by_role("link", name="Show the capability").get_attribute("href")
        assert web.get(link.replace("/report", "")).json() == cli("capability shafts --json").json
