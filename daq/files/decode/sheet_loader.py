"""A program: reads a workbook on standard input, saves each sheet as JSON Lines, and prints the sheets' titles."""

import io
import json
import sys
from contextlib import suppress
from pathlib import Path


def main(folder: Path, cells: int, memory: int, characters: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower cap is in force already
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    found = [about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    for number, about in enumerate(found):
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells -= (last_row + 1) * (last_column + 1)
        if cells < 0:
            raise MemoryError
        with (folder / str(number)).open("w") as file:
            for row in sheet.to_python(skip_empty_area=False):
                # A spreadsheet shows 12, not 12.0.
                shown = [int(x) if isinstance(x, float) and x.is_integer() and abs(x) < 1e15 else x for x in row]
                characters -= file.write(json.dumps(shown, default=str) + "\n")
                if characters < 0:
                    raise MemoryError
    print(json.dumps([[about.name, about.visible == SheetVisibleEnum.Visible] for about in found]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
