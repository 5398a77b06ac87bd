"""The limits on what is read."""

from daq_drivers.errors import InputError

MAX_LINE_CHARACTERS = 1_000_000
MAX_DOCUMENT_CHARACTERS = 10_000_000  # of one JSON object, which is loaded whole
MAX_COLUMNS = 16_384
MAX_GROUPS = 200
MAX_WORKBOOK_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 600_000_000
# For xls, xlsb and ods, whose sheets are loaded whole.
MAX_SHEET_CELLS = 5_000_000
MAX_SHEET_MEMORY = 1_000_000_000

_MOST_COMPRESSION = 100  # readings pack about ten to one
_ALWAYS_UNPACKED = 20_000_000


def check_unpacked(unpacked: int, packed: int, advice: str) -> None:
    limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_UNPACKED, _MOST_COMPRESSION * packed))
    if unpacked > limit:
        raise InputError(
            f"it unpacks to {unpacked // 10**6} MB or more, past the limit of {limit // 10**6} MB. {advice}"
        )
