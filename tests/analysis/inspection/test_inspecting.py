"""`daq capability` and `daq study` on files and stored series."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import daq

RNG = np.random.default_rng(7)
NAMES = ["Ann", "Max", "Cy"]
VALUES = np.round(
    12 + RNG.normal(0, 0.04, (6, 1, 1)) + RNG.normal(0, 0.004, (1, 3, 1)) + RNG.normal(0, 0.002, (6, 3, 2)), 3
)
P, O, T = range(6), range(3), range(2)  # noqa: E741
ASKED = "--tolerance 12±0.5 --decimal point"


def cells(values):
    return [f"{value:.3f}" for value in np.ravel(values)]


def by_part(*headings, more=()):
    return [*headings, *([p + 1, *cells(VALUES[p]), *more] for p in P)]


def aiag_form():
    rows = [
        ["Gauge R&R data sheet"],
        ["Parts", 6, "Trials", 2],
        ["Appraiser / trial #", "Part"],
        ["", *range(1, 8), "Average"],
    ]
    for o in O:
        rows += [[f"{NAMES[o]} 1" if t == 0 else t + 1, *cells(VALUES[:, o, t]), "", "12.0"] for t in T]
        rows += [["Average", *cells(VALUES[:, o].mean(1))], ["Range", *cells(np.ptp(VALUES[:, o], axis=1))]]
    return rows


LAYOUTS = {
    "long": [
        ["Run order", "Part", "Operator", "Trial", "Diameter (mm)"],
        *([i + 1, p + 1, NAMES[o], t + 1, *cells(VALUES[p, o, t])] for i, (t, o, p) in enumerate(product(T, O, P))),
    ],
    "a row of units": [
        ["Part", "Operator", "Trial", "Diameter"],
        ["-", "", "-", "mm"],
        *([p + 1, NAMES[o], t + 1, *cells(VALUES[p, o, t])] for t, o, p in product(T, O, P)),
    ],
    "aiag": aiag_form(),
    "parts across": [
        ["Operator", "Trial", *(f"Part {p + 1}" for p in P)],
        *([NAMES[o] * (t == 0), t + 1, *cells(VALUES[:, o, t])] for o in O for t in T),
    ],
    "two heading rows": [
        *by_part(["", "Ann", "", "Max", "", "Cy", ""], ["Part", *[1, 2] * 3]),
        ["Mean", *cells(VALUES.mean(0))],
    ],
    "with ranges": [
        ["Part", "Ann", "", "", "Max", "", "", "Cy", "", ""],
        ["", *["Trial 1", "Trial 2", "R"] * 3],
        *([p + 1, *(cell for o in O for cell in cells([*VALUES[p, o], np.ptp(VALUES[p, o])]))] for p in P),
    ],
    "numbered names": by_part(["Part", *(f"{name} {t + 1}" for name in NAMES for t in T), "Mean"], more=["12.0"]),
    "repeated names": by_part(["Part no.", *(name for name in NAMES for _ in T)]),
    "merged names": by_part(["Part", "Ann", "", "Max", "", "Cy", ""]),
    "operators across": [["Part", "Trial", *NAMES], *([p + 1, t + 1, *cells(VALUES[p, :, t])] for p in P for t in T)],
    "trials across": [
        ["Operator", "Part", "Trial 1", "Trial 2", "Range"],
        *([NAMES[o], p + 1, *cells(VALUES[p, o]), "0.01"] for o in O for p in P),
    ],
}


def save(rows, name="rr.csv"):
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")


def stored(cli, name, values, *tags, more=""):
    save([["d (mm)"], *([value] for value in values)], "one.csv")
    cli(f"import one.csv --name {name} {more}", *(f"--tag={tag}" for tag in tags))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_study(cli, layout):
    save(LAYOUTS[layout])
    found = cli(f"study rr.csv {ASKED} --json").json
    assert found["variances"] == pytest.approx(daq.study(VALUES).variances.to_dict())
    assert (found["operator_names"], len(found["part_names"]), found["trials"]) == (sorted(NAMES), 6, 2)


def test_a_workbook_and_columns_with_other_names(cli):
    from openpyxl import Workbook

    book = Workbook()
    for row in [["Who", "Shaft", "d", "T"], *([NAMES[o], p, VALUES[p, o, t], 20.5] for p, o, t in product(P, O, T))]:
        book.active.append(row)
    book.save("rr.xlsx")
    assert "--part and --operator" in cli("study rr.xlsx", status=2).err
    found = cli("study rr.xlsx --part Shaft --operator Who --column d --tolerance 12±0.5 --json").json
    assert found["percent_grr"] == pytest.approx(daq.study(VALUES).percent_grr)


def test_an_accent_typed_two_ways_is_one_operator(cli):
    spelt = {1: "Zo\u00eb", 2: "Zoe\u0308"}
    save([[*row[:2], spelt[row[3]] if row[2] == "Ann" else row[2], *row[3:]] for row in LAYOUTS["long"]])
    assert cli(f"study rr.csv {ASKED} --json").json["operator_names"] == ["Cy", "Max", "Zoë"]


def test_what_is_missing_is_named(cli):
    rows = LAYOUTS["long"]
    save([row for row in rows if row[1:3] != [3, "Max"] and row[1:4] != [5, "Ann", 2]] + [rows[1]])
    told = " ".join(cli(f"study rr.csv {ASKED}", status=2).err.split())
    assert "part '3', operator 'Max': no readings; measure 2 more" in told
    assert "part '5', operator 'Ann': 1 reading; measure 1 more" in told
    assert "part '1', operator 'Ann': 3 readings; withdraw or remove 1" in told
    sheet = [list(row) for row in LAYOUTS["repeated names"]]
    sheet[2][6] = ""
    save(sheet)
    assert "part '2', operator 'Cy': 1 reading" in " ".join(cli(f"study rr.csv {ASKED}", status=2).err.split())


def test_series_are_sorted_by_their_tags_and_the_term_carries_over(cli):
    for p, o in product(P, O):
        stored(cli, f"rr-{p}-{o}", VALUES[p, o], f"part={p}", f"who={NAMES[o]}", more="--decimal point")
    assert "has no tag 'operator'" in cli("study rr-*", status=2).err
    out = cli("study rr-* --operator who --tolerance 12±0.5 -o rr.html").out
    term = re.fullmatch(r'\s*--term "(.*)"', out.splitlines()[-1])[1]
    budget = daq.analyze([12.0, 12.1], unit="mm", term=[term]).type_b
    assert budget.u == pytest.approx(daq.study(VALUES).u, rel=0.005)
    assert "crossed ANOVA" in Path("rr.html").read_text(encoding="utf-8")
    cli("study rr-* --operator who --tolerance 12±0.02", status=1)


def test_capability_of_series(cli):
    shafts = np.round(RNG.normal(12, 0.02, 60), 2)
    stored(cli, "monday", [*shafts[:30], 99], more="--tolerance 12±0.12")
    stored(cli, "tuesday", shafts[30:], more="--tolerance 12±0.12")
    cli("capability monday tuesday --min-cpk 1.33", status=1)
    cli("withdraw monday --reading 30 --reason slipped")
    cli("correct tuesday 0.01")
    found = cli("capability *day --min-cpk 1.33 --json -o chart.svg").json
    assert (found["n"], found["verdict"], found["upper"]) == (60, "pass", 12.12)
    assert found["mean"] == pytest.approx(shafts.mean() + 0.005)
    assert "tolerance" in Path("chart.svg").read_text(encoding="utf-8")
    assert cli("capability *day --unit um --json").json["cpk"] == pytest.approx(found["cpk"])
    assert "no whole subgroups" in cli("capability *day --subgroup 4", status=2).err
    stored(cli, "length", shafts + 30, more="--tolerance 42±0.2")
    assert "one feature" in cli("capability monday length", status=2).err


def test_subgroups_in_rows(cli):
    rings = np.round(RNG.normal(74, 0.01, (20, 4)), 4)
    save([["x1", "x2", "x3", "x4"], *rings.tolist()], "rings.csv")
    found = cli("capability rings.csv --column all --subgroup 4 --json").json
    assert found["spread_chart"]["centre"] == pytest.approx(np.ptp(rings, axis=1).mean())


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("capability one.csv --min-cpk 1.33", "--tolerance"),
        ("capability one.csv --rules 9", "1 to 8"),
        ("capability one.csv --subgroup 2", "at least 4 parts"),
        ("capability one.csv --baseline 9", "3 points"),
        ("capability one.csv -o chart.doc", ".html"),
        ("study one.csv --reference 1 --tolerance ..2", "both limits"),
        ("study one.csv --reference 1 --tolerance 0..2 --part p", "without --reference"),
        ("study one.csv", "--reference"),
    ],
)
def test_refusals(cli, line, told):
    save([[1.0], [1.1], [0.9]], "one.csv")
    assert told in " ".join(cli(line, status=2).err.split())
