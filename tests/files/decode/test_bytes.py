import bz2
import gzip
import io
import lzma
import zipfile

import pytest

import daq
from tests.files.samples import COLUMN, VALUES

LOG = ("U (V)\n" + COLUMN).encode()


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


def ods(rows):
    """The least that OpenDocument 1.2 asks of a spreadsheet."""
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    table = f'<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}><office:body>{table}</office:body></office:document-content>"
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **parts)


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def cell(value=None, times=1):
    typed = "" if value is None else f'office:value-type="float" office:value="{value}"'
    return f'<table:table-cell table:number-columns-repeated="{times}" {typed}/>'


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda log: zipped(**{"a/u.csv": log, "__MACOSX/._u": b"x"})]
)
def test_a_single_log_in_an_archive(read, pack):
    assert read(pack(LOG))[:2] == (VALUES, "V")
    with pytest.raises(daq.InputError, match="damaged"):
        read(pack(LOG)[:-12])


def test_a_packed_log_is_named_without_its_endings(tmp_path):
    (tmp_path / "ref.csv.gz").write_bytes(gzip.compress(LOG))
    assert daq.analyze(tmp_path / "ref.csv.gz").name == "ref"


def test_an_ods_keeps_its_lines_and_columns(read):
    blank = row(cell(times=1024), times=1_000_000)  # as LibreOffice ends a sheet
    content = ods(row(cell()) + "".join(row(cell(), cell(n), cell(x)) for n, x in enumerate(VALUES, 1)) + blank)
    assert read(content).values == VALUES
    assert read(content, column=3, lines="3-4").values == VALUES[1:3]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zipped(a=LOG, b=LOG), "holds 2 files"),
        (lambda: zipped(a=b"1\n" * 15_000_000), "past the limit of 20 MB"),
        (lambda: gzip.compress(b"1\n" * 5_000_000) * 30, "past the limit"),
        (lambda: ods(row(cell(1.5, 16_384), times=1_000_000)), "limit of 5,000,000 cells"),
        (lambda: ods(row(cell(1.5)) + row(cell(), times=900_000) + row(cell(times=9), cell(1.5))), "5,000,000 cells"),
    ],
)
def test_what_is_past_a_limit_is_refused(read, make, message):
    with pytest.raises(daq.InputError, match=message):
        read(make())


@pytest.mark.parametrize("size", [1, 2, 4096, 3_000_000])
def test_nul_bytes_never_join_digits(read, size):
    found = read(b"10.01\n10.02\n1" + bytes(size) + b"10.03\n10.04\n10.0" + bytes(max(size, 2)))
    assert found.values == [10.01, 10.02, 10.04]
    assert "lines 3, 5: broken by NUL" in found.doubts[0]


@pytest.mark.parametrize(
    "content",
    [
        b"1.5\n" + bytes(900) + b"1.6\n1.4\n" + bytes(900),
        b"1.5\0\n1.6\0\n1.4\0\n",
        b"1.5\0\0\0\n1.6\0\0\0\n1.4\0\0\0\n",
    ],
)
def test_nul_bytes_around_whole_lines_lose_nothing(read, content):
    assert read(content).values == [1.5, 1.6, 1.4]
