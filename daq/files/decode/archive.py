"""The one file inside a zip, gz, bz2 or xz."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
import zlib
from io import BufferedIOBase
from pathlib import PurePath
from typing import IO

from daq.files.account import listed, quoted
from daq.files.decode.source import Source
from daq.files.limits import check_unpacked
from daq_drivers.errors import InputError

ZIP = b"PK\x03\x04"
_GZIP, _XZ, _BZIP2 = b"\x1f\x8b\x08", b"\xfd7zXZ\0", re.compile(rb"BZh\d1AY&SY")
_OF_A_WORKBOOK = ("xl/", "[Content_Types].xml", "mimetype", "content.xml")
_LITTER = re.compile(r"^__MACOSX/|(?:^|/)(?:\.DS_Store|Thumbs\.db|desktop\.ini)$|/$")
_UNPACK = "Unpack it yourself: a text file has no such limit."
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, RuntimeError)


def unpack(source: Source) -> None:
    """If the source is an archive, put its content in its place."""
    try:
        if opened := _opened(source):
            _replace(source, opened)
    except InputError:
        raise
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise InputError(
            "this archive or workbook is damaged, cut short or protected by a password. Copy or save it again."
        ) from error
    if source.size > 262 and source.read(257, 5) == b"ustar":
        raise InputError("this is a tar archive. Unpack it, and give the file of readings.")


def _opened(source: Source) -> IO[bytes] | BufferedIOBase | None:
    start = source.read(0, 10)
    source.file.seek(0)
    if start.startswith(_GZIP):
        return gzip.GzipFile(fileobj=source.file, mode="rb")
    if start.startswith(_XZ):
        return lzma.LZMAFile(source.file)
    if _BZIP2.match(start):
        return bz2.BZ2File(source.file)
    if not start.startswith(ZIP):
        return None
    archive = zipfile.ZipFile(source.file)
    members = [member for member in archive.infolist() if not _LITTER.search(member.filename)]
    if any(member.filename.startswith(_OF_A_WORKBOOK) for member in members):
        return None
    if len(members) != 1:
        names = listed((quoted(member.filename) for member in members), 10)
        raise InputError(f"this archive holds {len(members)} files ({names}). Unpack it, and give one.")
    check_unpacked(members[0].file_size, source.size, _UNPACK)
    source.account.say(f"Unpacked {quoted(members[0].filename)}.")
    return archive.open(members[0])


def _replace(source: Source, packed: IO[bytes] | BufferedIOBase) -> None:
    plain = source.scratch.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    with packed:
        while block := packed.read(1 << 20):
            plain.write(block)
            check_unpacked(plain.tell(), source.size, _UNPACK)
    source.file, source.size = plain, plain.tell()
    if PurePath(source.stem).suffix[1:].isalpha():  # log.csv.gz
        source.stem = PurePath(source.stem).stem
