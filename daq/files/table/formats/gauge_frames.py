"""A terminal's capture of a gauge interface, read with the drivers' own grammars."""

import re
from collections.abc import Iterator
from dataclasses import replace

from daq.files.account import Account
from daq.files.options import FileOptions
from daq.files.table.cells import Kind, kind_of
from daq.files.table.delimited import Texts, lines_of
from daq.files.table.formats.quantities import Measured, by_quantity
from daq.files.table.rows import Channel, Table
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.gauges.frames import DIGIMATIC, MITUTOYO_01A, MUX_MW, U_WAVE, Frame, Length

_AROUND = re.compile(r'^[\s"]*(?:\[?([-\d/. T]*\d:\d\d[\d:.,]*)\]?(?: *->)?[\s,;]+)?a*(.*?)[",;]* *$')


def open_frames(texts: Texts, sample: list[str], options: FileOptions, account: Account) -> Table | None:
    """None unless most lines are frames."""
    for grammar in (MITUTOYO_01A, MUX_MW, U_WAVE, DIGIMATIC):
        frames = [_frame(grammar, line)[1] for line in sample[:40]]
        if 2 * sum(map(bool, frames)) > len(frames) and any(isinstance(frame, Length) for frame in frames):
            break
    else:
        return None
    channels, withdrawn = _survey(grammar, texts)
    # With its spaces, `1 MW +001.378 mm` is also a plain table, whose columns the user may have named.
    if grammar is MUX_MW and (options.group_by is not None or (str(options.column) == "3" and len(channels) < 3)):
        return None

    def readings() -> Iterator[Measured]:
        for line, text in lines_of(texts()):
            time, frame = _frame(grammar, text)
            if line in withdrawn:
                account.skip(line, "withdrawn by the operator", text)
            elif isinstance(frame, Length):
                yield Measured(line, channels.index(frame.channel), f"{frame.number:f} {frame.unit or ''}", time)
            elif frame is None:
                account.skip(line, "not a whole frame", text, doubtful=bool(re.search(r"\d\.\d|\d{5}", text)))
            elif frame.kind not in ("", "withdrawn"):
                account.skip(line, frame.message.rstrip("."), doubtful=True)

    names = ["reading" if channel is None else f"channel {channel}" for channel in channels]
    table = by_quantity(readings, names, options.column, "a capture of a gauge's frames")
    return replace(table, channels=dict.fromkeys(range(len(names)), Channel()), decimal=".")


def _frame(grammar: Grammar[Frame], line: str) -> tuple[str, Frame | None]:
    """The time that the terminal put before the frame, and the frame."""
    parts = _AROUND.fullmatch(line) if len(line) < 2 * grammar.longest else None
    match = grammar.shape.fullmatch(parts[2].encode(errors="replace") + b"\r") if parts else None
    time = parts[1] if parts and kind_of(parts[1] or "") is Kind.TIME else ""
    return time, grammar.decode(match) if match else None


def _survey(grammar: Grammar[Frame], texts: Texts) -> tuple[list[int | None], set[int]]:
    """The channels, and the lines whose readings a later frame withdraws."""
    last: dict[int | None, int] = {}
    withdrawn = set()
    for line, text in lines_of(texts()):
        frame = _frame(grammar, text)[1]
        if isinstance(frame, Length):
            last[frame.channel] = line
        elif frame and frame.kind == "withdrawn" and frame.channel in last:
            withdrawn.add(last[frame.channel])
    return sorted(last, key=lambda channel: channel or 0), withdrawn
