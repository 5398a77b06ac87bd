import html
import re
from dataclasses import replace

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from lxml import etree
from pypdf import PdfReader
from pytest import approx

import daq
from daq.files.dcc import NAMESPACES
from tests.calibration.runs import DETAILS


@pytest.fixture
def found(store, handheld):
    handheld("before", 0.0015, 1), handheld("after", 0.0002)
    return daq.certificate("after", store, as_found="before", details=DETAILS)


def pages(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def test_every_page_is_numbered_and_marked_and_users_text_stays_text(found, tmp_path):
    daq.write_certificate(replace(found, points=found.points * 30, draft=True), tmp_path / "c.pdf")
    written = pages(tmp_path / "c.pdf")
    assert len(written) > 3
    for number, page in enumerate(written, 1):
        assert f"Page {number} of {len(written)}" in page
        assert all(mark in page for mark in ("SIMULATED DATA", "DRAFT", DETAILS["number"]))
        assert ("End of the certificate" in page) == (number == len(written))
    assert all(text in written[0] for text in (DETAILS["laboratory"], DETAILS["customer"], "Αθήνα"))
    assert sum(len(re.findall(r"V\s+left\s.*pass", page)) for page in written) == 120


def test_another_script_takes_a_font_of_the_computer_or_is_refused(found, tmp_path, monkeypatch):
    fonts, found = [], replace(found, details={**found.details, "customer": "計量"})
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: fonts)
    with pytest.raises(daq.InputError, match="No font on this computer has 計"):
        daq.write_certificate(found, tmp_path / "c.pdf")
    names, font = [".notdef", "one", "two"], FontBuilder(1000)
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord("計"): "one", ord("量"): "two"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in names})
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Two", "styleName": "Regular", "psName": "Two"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "two.ttf")
    fonts.append(tmp_path / "two.ttf")
    daq.write_certificate(found, tmp_path / "c.pdf")
    assert "計量" in pages(tmp_path / "c.pdf")[0]


def test_the_page_keeps_users_text_as_text(found, tmp_path):
    daq.write_certificate(found, tmp_path / "c.html")
    page = (tmp_path / "c.html").read_text(encoding="utf-8")
    assert "<script" not in page and page.count("</style>") == 1 and page.count("<svg") == 8
    assert DETAILS["customer"] in html.unescape(page) and "SIMULATED DATA" in page


@pytest.mark.parametrize("kind", ["whole", "draft", "incomplete", "caliper"])
def test_the_dcc_is_valid_with_sound_units_and_columns(found, store, cli, tmp_path, outside_data, kind):
    if kind == "incomplete":
        cli("delete after-2V --yes")
    if kind == "caliper":
        cli("record sim:generic-line,value=30 --model generic-line --count 3 --tag run=after2 --reference 30", status=0)
    if kind != "whole":
        found = daq.certificate("after2" if kind == "caliper" else "after", store)
    daq.write_certificate(found, tmp_path / "c.xml")
    root = etree.parse(tmp_path / "c.xml")
    etree.XMLSchema(file=str(outside_data / "dcc" / "dcc" / "v3.3.0.xsd")).assertValid(root)

    def texts(path, parent=root):
        return parent.xpath(f"{path}/text()", namespaces=NAMESPACES)

    unit = r"\milli\metre" if kind == "caliper" else r"\volt"
    assert set(texts("//si:unit") + texts("//si:unitXMLList")) - {r"\one"} == {unit}
    for table in root.xpath("//dcc:list", namespaces=NAMESPACES):
        columns = texts(".//*[contains(name(), 'XMLList') and not(*) and name() != 'si:unitXMLList']", table)
        assert len({len(column.split()) for column in columns}) == 1
    errors = texts("//dcc:results//*[@refType='basic_measurementError']/*/si:valueXMLList")
    assert [float(x) for x in " ".join(errors).split()] == approx(
        [p.calibration.error for p in found.points if p.calibration]
    )
    marks = root.xpath("//dcc:statement/@refType", namespaces=NAMESPACES)
    assert "benchdaq_simulated" in marks and "SIMULATED" in texts("//dcc:uniqueIdentifier")[0]
    assert ("benchdaq_draft" in marks, "benchdaq_incomplete" in marks) == (kind != "whole", kind == "incomplete")
    assert texts("//dcc:conformity") == {"incomplete": ["noPass"], "caliper": []}.get(kind, ["pass"])
    if kind == "whole":
        assert DETAILS["customer"] in texts("//dcc:customer//dcc:content")
        assert texts("//*[dcc:status='beforeAdjustment']//dcc:conformityXMLList")[0] == "fail pass pass"
