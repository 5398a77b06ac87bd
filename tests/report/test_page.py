import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from daq import Flag, InputError
from daq.metrology.inputs.options import DEFAULTS
from daq.report import figures, plots
from daq.report.page import render_report
from daq.report.study import study
from tests.browser import PHONE, chromium, open_page
from tests.report.drawn import Page, noise
from tests.series import AWKWARD_NAME, add_series, start_series


@pytest.fixture
def without_drawing(monkeypatch):
    """Drawing takes most of a report's time, and is spared where only the words are tested."""
    monkeypatch.setattr(figures.Drawing, "render", lambda self, format: b"<svg/>")


def test_a_recorded_series_gets_everything_that_a_signature_rests_on(cli, tmp_path):
    cli("record sim:keysight-34461a,value=10.00012,noise=2e-5,seed=1 --range 10 --count 60 --name ref --tag by=ann")
    cli("note ref 'Leads reversed.'")
    cli("correct ref -0.00001 --uncertainty 0.000005 --reason 'certificate 114'")
    cli("report ref --tolerance 9.999..10.001 -o ref.html")
    page = Page((tmp_path / "ref.html").read_text(encoding="utf-8"))
    shown = cli("show ref --json").json
    for expected in (
        shown["result"]["text"],
        shown["type_b"]["terms"][0]["source"],
        shown["series"]["serial_number"],
        *("Simulated data", "Conformity PASS tolerance 9.999 to 10.001 V", "Range 10 V", "by = ann"),
        *("400 µV", "scatter (type A)", "Leads reversed.", "certificate 114", "60 stored, 60 used"),
        *("Gross errors none", "Normality", "Correlation", "Stability", "Date and signature"),
    ):
        assert expected in page.text
    drawn = {caption.split()[0]: texts for caption, texts in page.pictures.items()}
    assert "DC voltage, corrected (V)" in page.pictures["Readings against time."]
    assert "normal curve" in drawn["Histogram"]
    assert "Allan deviation (µV)" in drawn["Overlapping"]
    assert "tolerance" in page.pictures["The result against its tolerance."]
    links = [found[key] for _, found in page.elements for key in ("src", "srcset", "href") if key in found]
    assert all(link.startswith("data:") for link in links)


@pytest.mark.usefixtures("without_drawing")
class TestWords:
    def test_users_text_stays_text(self, store):
        fields = {"quantity": AWKWARD_NAME, "resource": AWKWARD_NAME, "settings": {AWKWARD_NAME: AWKWARD_NAME}}
        series = add_series(store, AWKWARD_NAME, noise(12), tags={AWKWARD_NAME: AWKWARD_NAME}, **fields)
        series.note(AWKWARD_NAME)
        other = add_series(store, '"{{ 7 * 7 }}" $x$ 電圧 &amp;', noise(12, 11))
        html = render_report([series, other], term=f"{AWKWARD_NAME}=1e-6", explain=True)
        page = Page(html)
        assert "<script" not in html.lower()
        assert f"Note: {AWKWARD_NAME}" in page.text
        assert f"{AWKWARD_NAME} = {AWKWARD_NAME}" in page.text
        assert f"{other.name} from {AWKWARD_NAME}" in page.text

    def test_only_simulated_series_are_marked_so(self, store):
        real = add_series(store, "real", noise(5), resource="COM3")
        assert "simulat" not in Page(render_report(real)).text.lower()
        served = add_series(store, "served", noise(5), resource="COM4", tags={"simulated": "yes"})
        text = Page(render_report([real, served])).text
        assert "Some of these series come from a simulator" in text
        assert "served simulated" in text
        assert "real simulated" not in text

    def test_an_unverified_limit_is_marked(self, cli, store):
        cli("record sim:uni-t-ut60a,value=1.5,seed=1 --count 3 --name handheld")
        series = store.series("handheld")
        assert series.analyze().type_b.terms[0].verified is False
        page = Page(render_report(series))
        assert ("tr", {"class": "unverified"}) in page.elements
        assert "unverified: check this limit" in page.text
        assert "unverified" not in Page(render_report(series, accuracy="1%")).text

    def test_series_that_agree_are_combined(self, store):
        both = [add_series(store, "a", [1.0, 2.0, 3.0]), add_series(store, "b", [2.0, 3.0, 4.0])]
        text = Page(render_report([*both, both[0]])).text
        # The six readings have s/√n = 0.4282, Student's factor is 2.571, and t = 1/√(2/3).
        assert "2 series" in text
        assert "Combined result (2.5 ± 1.1) V" in text
        assert re.search(r"Verdict at the 5 % level .* Student's t t = -?1\.225, ν = 4, [^A-Z]* passed", text)
        assert text.index("The means agree") < text.index("Budget of the combined") < text.index("Uncertainty budget")

    def test_series_that_differ_are_combined_only_on_request(self, store):
        both = [add_series(store, "a", noise(20)), add_series(store, "b", noise(20, 10.001, seed=2))]
        text = Page(render_report(both)).text
        assert "The means DIFFER" in text
        assert "Combined result" not in text
        assert "Combined result" in Page(render_report(both, random_effects=True)).text

    def test_series_that_cannot_be_compared_still_get_their_report(self, store):
        units = {"a": "V", "pin": "mm", "b": "V"}
        found = [add_series(store, name, noise(8), unit=unit) for name, unit in units.items()]
        text = Page(render_report([*found, add_series(store, "none", [])])).text
        assert "their units do not convert into each other: V, mm." in text
        assert "Comparison of the series in V" in text
        assert "Comparison of the series in mm" not in text
        assert "none has no usable reading" in text
        assert all(series.analyze().result.text in text for series in found)

    def test_a_short_series_lists_its_readings(self, store):
        values, flags = [1.70, 1.71, np.nan, 1.72, 1.71, 1.70, 9.0], [0, 0, Flag.OVERLOAD, 0, 0, 0, 0]
        series = add_series(store, "short", values, flags=flags, unit="cm")
        page = Page(render_report(series, method="composition", accuracy=0.02))
        assert "0 1.70 cm 2026-03-01 12:00:00 UTC 1 1.71 cm" in page.text
        assert "2 2026-03-01 12:00:02 UTC overload, left out" in page.text
        assert "6 9.00 cm 2026-03-01 12:00:06 UTC gross error, left out" in page.text
        assert "Distribution function of the mean." in page.pictures

    def test_a_window_is_stated_and_leaves_out_the_events_beyond_it(self, store):
        recorder = start_series(store, "ramp")
        recorder.extend(np.arange(100.0), 10**9 * np.arange(100), np.nan, 0)
        for seq in range(50, 100):
            recorder.note("gap", "Lost one.", seq=seq)
        recorder.finish("complete")
        series = store.series("ramp")
        assert Page(render_report(series)).text.count("Gap at reading") <= 25
        text = Page(render_report(series, since="1970-01-01T00:00:40Z", until="1970-01-01T00:00:51Z")).text
        assert "from 1970-01-01 00:00:40 UTC and before 1970-01-01 00:00:51 UTC" in text
        assert "100 stored, 11 in the window, 11 used" in text
        assert re.findall(r"Gap at reading (\d+)", text) == ["50"]
        assert "No result" in Page(render_report(series, since="1971-01-01")).text

    def test_readings_squeezed_by_a_long_pause_are_also_drawn_by_number(self, store):
        recorder = start_series(store, "resumed")
        recorder.extend(noise(40), 10**9 * np.r_[:20, 86400:86420], np.nan, 0)
        recorder.finish("complete")
        assert "Readings in the order taken." in Page(render_report(store.series("resumed"))).pictures

    @pytest.mark.parametrize(
        ("arguments", "complaint"),
        [({"confidense": 0.9}, "Did you mean confidence"), ({"since": "1h", "until": "2h"}, "not before --until")],
    )
    def test_bad_options_are_refused(self, store, arguments, complaint):
        with pytest.raises(InputError, match=complaint):
            render_report(add_series(store, "a", [1.0]), **arguments)

    @pytest.mark.parametrize("series", [[], "ref", [[1.0, 2.0]]])
    def test_what_is_no_series_is_refused(self, series):
        with pytest.raises(InputError, match="series"):
            render_report(series)


def test_threads_draw_the_same_picture(store):
    subject = study([add_series(store, "a", noise(20))], DEFAULTS, None, None).subjects[0]
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(figures.single(plots.readings, subject, 3).render, ["svg"] * 3))) == 1


@pytest.mark.browser
def test_the_page_fits_a_phone_and_two_sheets_and_asks_for_nothing(store, tmp_path):
    values = noise(3000)
    values[99] = 10.001
    series = add_series(store, AWKWARD_NAME + "_" * 40, values, options={"accuracy": "40 ppm"})
    file = tmp_path / "report.html"
    file.write_text(render_report(series), encoding="utf-8")
    assert file.stat().st_size < 250_000
    with chromium() as browser, open_page(browser, PHONE) as page:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(file.as_uri())
        assert page.inner_text("h1") == series.name
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        assert [url for url in asked if not url.startswith("data:")] == [file.as_uri()]
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2
