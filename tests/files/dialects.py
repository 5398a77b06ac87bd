"""Tables written from known columns in a random dialect, with decoys that a careless reader would take instead."""

import csv
import io
from itertools import accumulate, zip_longest
from typing import NamedTuple

READINGS = ["Voltage", "U", "battery", "Range", "peak", "T", "count", "Channel 1", "Napięcie", "rise time", "D"]
DECOYS = ["humidity", "Temp", "I", "pH", "light"]
TITLES = [["Lab 3: Ohm's law"], ["sensor board ready"], ["Operator:", "Ann"], ["Humidity", "45"], ["# run 7"], []]
TIMES = ["2026-03-14 09:{:02}:00", "14.03.2026 09:{:02}", "09:{:02}:30", "3/14/2026 9:{:02}:00 AM", "17734806{:02}"]
SHAPES = ["table"] * 5 + ["short header", "side table", "side table", "labels", "labels in turn", "after the time"]


class Written(NamedTuple):
    text: str
    values: list
    unit: str  # of the readings; the file need not say it
    is_plain: bool = False  # nothing else varies, but an index or a time


def written(rng):
    size, shape = rng.choice([4, 7, 12, 30, 58]), rng.choice(SHAPES)
    separator, mark = rng.choice([",.", ",.", ";.", ";,", "\t.", "\t,", "|.", " .", ",,"])
    if shape.startswith("labels") or shape == "after the time":
        separator, mark = rng.choice([" .", ",.", "\t."]) if shape != "labels in turn" else " ."
    if shape == "side table" and separator == " ":
        separator = ","
    places, unit = rng.choice([0, 1, 2, 4]), rng.choice(["", "", "mV", "mm"])
    values = _series(rng, size, places)
    measured = [(rng.choice(READINGS), unit, [f"{value:.{places}f}".replace(".", mark) for value in values])]
    for name in rng.sample(DECOYS, rng.choice([1, 2]) if shape != "table" else rng.choice([0, 0, 1, 2])):
        centre, scatter = rng.uniform(40, 90), rng.choice([0, 0.5, 0.5])
        measured.append((name, "", [f"{rng.gauss(centre, scatter):.2f}".replace(".", mark) for _ in values]))
    rng.shuffle(measured)
    if shape.startswith("labels"):
        return Written(_labelled(rng, measured, separator, shape == "labels in turn"), values, unit)
    rows = _rows(rng, measured, shape, separator, mark)
    text = io.StringIO()
    if separator == " ":
        text.writelines(" ".join(row) + "\n" for row in rows)
    else:
        csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"])).writerows(rows)
    return Written(text.getvalue(), values, unit, len(measured) == 1 and places > 0 and values != sorted(values))


def _series(rng, size, places):
    """Noise about a level, or a warm-up that rises at every reading, but not by a timer's equal steps."""
    digit = 10**-places
    if rng.random() < 0.7:
        centre = rng.choice([12.3, -4.7, 230, 4700])
        return [round(rng.gauss(centre, 8 * digit), places) for _ in range(size)]
    steps = [rng.randint(*((3, 9) if n % 2 else (12, 20))) for n in range(size - 1)]
    return [round(count * digit, places) for count in accumulate(steps, initial=rng.randint(40, 90))]


def _labelled(rng, measured, separator, in_turn):
    sign, stamp = rng.choice([": ", ":", "=", " = "]), rng.choice(["", "09:{:02}:30.120 -> ", "[09:{:02}:30] "])
    cells = [[f"{name.replace(' 1', '')}{sign}{cell} {unit}".strip() for cell in own] for name, unit, own in measured]
    lines = [
        (n, part)
        for n, row in enumerate(zip(*cells, strict=True))
        for part in (row if in_turn else [separator.join(row)])
    ]
    return rng.choice(["", "Starting...\n"]) + "".join(stamp.format(n) + part + "\n" for n, part in lines)


def _rows(rng, measured, shape, separator, mark):
    size, in_cells = len(measured[0][2]), rng.random() < 0.3
    form = rng.choice(["{} ({})", "{} [{}]", "{}_{}"])
    columns = [
        [form.format(name, unit) if unit and not in_cells else name, *(f"{x} {unit * in_cells}".strip() for x in own)]
        for name, unit, own in measured
    ]
    if separator == " ":
        columns = [
            [column[0].replace(" ", "_").replace("_(", "(").replace("_[", "["), *column[1:]] for column in columns
        ]
    times = ["Time", *map(rng.choice(TIMES[:4] if shape == "after the time" else TIMES).format, range(size))]
    if shape == "after the time":
        columns[0] = [f"{time} {cell}" for time, cell in zip(times, columns[0], strict=True)]
    elif rng.random() < 0.7 or shape == "short header":
        elapsed = ["t", *(f"{0.25 * n:.2f}".replace(".", mark) for n in range(size))]
        index = ["No.", *map(str, range(1, size + 1))]
        columns[:0] = rng.choice([[times], [elapsed], [index], [index, times]])
    rows = [list(row) for row in zip(*columns, strict=True)]
    if shape == "short header":
        del rows[0][rng.choice([0, 0, -1])]
    elif shape == "side table":
        side = [[str(n), f"{rng.gauss(1, 0.1):.2f}".replace(".", mark)] for n in range(1, rng.choice([3, 4, 9]))]
        side = [["", ""]] * rng.randrange(size // 2) + [["run", "result"], *side]
        gap, blank = [""] * rng.choice([1, 2]), [""] * len(rows[0])
        pairs = [(left or blank, right or ["", ""]) for left, right in zip_longest(rows, side)]
        rows = [left + gap + right for left, right in pairs]
    elif rng.random() < 0.3 or shape == "after the time":
        del rows[0]
    return rng.sample(TITLES, rng.choice([0, 0, 1, 2])) + rows
