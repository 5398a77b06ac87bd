"""Long files, beside pandas doing the least that its users would. Each side is a whole process."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.speed.rows import Row, medians, seconds
from benchmarks.speed.storing import new_db
from tests.commands import DAQ

READINGS = 2_000_000
_LINES = {"csv": "{},{:.6f}\n", "jsonl": '{{"time":"{}","value":{:.6f}}}\n'}
_READ = {"csv": "pandas.read_csv(sys.argv[1])", "jsonl": "pandas.read_json(sys.argv[1], lines=True)"}
_TO_SQL = "import sys, sqlite3, pandas; {}.to_sql('readings', sqlite3.connect(sys.argv[2]), index=False)"
_WITH_DATES = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['time'])"


def write_log(path: Path) -> Path:
    times = np.datetime_as_string(np.datetime64("2026-03-01") + np.arange(READINGS) * np.timedelta64(20, "ms"))
    values = np.random.default_rng(1).normal(10, 1e-4, READINGS)
    with path.open("w") as file:
        file.write("time,value\n" * (path.suffix == ".csv"))
        file.writelines(map(_LINES[path.suffix[1:]].format, times.tolist(), values.tolist()))
    return path


def _run(*command: str | Path) -> float:
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def _importing(log: Path, title: str, at_most: float) -> Row:
    ours, theirs = medians(
        lambda: _run(DAQ, "import", log, "--db", new_db(log.parent)),
        lambda: _run(sys.executable, "-c", _TO_SQL.format(_READ[log.suffix[1:]]), log, new_db(log.parent)),
        rounds=3,
    )
    return Row(f"`daq import` of {READINGS:,} timed readings, {title}", ours, "pandas", theirs, " s", at_most=at_most)


def reading(folder: Path) -> Iterator[Row]:
    log = write_log(folder / "log.csv")
    yield _importing(log, "CSV", 1)
    yield _importing(write_log(folder / "log.jsonl"), "JSON Lines", 2)
    ours, theirs = medians(lambda: _run(DAQ, "analyze", log), lambda: _run(sys.executable, "-c", _WITH_DATES, log))
    yield Row("`daq analyze` of that CSV", ours, "pandas, only reading it", theirs, " s", at_most=2)
