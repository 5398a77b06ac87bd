"""Kills recordings at random moments, and checks that each store is sound and holds all that was reported as stored.

python -m benchmarks.kills [RUNS]
"""

import random
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import daq
from daq.store.check import check_store

STEP = 1e-5
# Flat out, a kill mostly lands inside a commit; at a pace, mostly between two.
WAYS = ("hp-34401a --nplc 10", "hp-34401a --interval 2ms", "keysight-34465a --burst")


@dataclass(frozen=True)
class Kill:
    reported: int
    found: int
    lag: float  # seconds from the last stored reading to the kill
    problems: list[str]


def kill_one(folder: Path, way: str, delay: float, from_first_report: bool = True) -> Kill:
    model, *flags = way.split()
    db = folder / "daq.db"
    source = f"sim:{model},value=-9,drift={STEP},noise=0"
    command = [sys.executable, "-m", "daq", "record", source, "--range", "10", "--name", "a", "--db", str(db), *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        assert process.stderr
        said = next(line for line in process.stderr if " stored " in line) if from_first_report else ""
        time.sleep(delay)
        killed_ns = time.time_ns()
        process.kill()
        said += process.stderr.read()
    reported = max(map(int, re.findall(r"(\d+) stored ", said)), default=0)
    with daq.Store(db) as store:
        problems, found = check_store(store).problems, store.find()
        if not found or not found[0].n_total:
            return Kill(reported, 0, 0, problems + ["reported readings are missing"] * bool(reported))
        (series,) = found
        values = series.values()
        checks = {
            "reported readings are missing": series.n_total >= reported,
            "the values are not the twin's": np.allclose(values, -9 + STEP * np.arange(len(values)), 0, STEP / 2),
            f"the state is {series.state}": series.state == "interrupted",
        }
        lag = (killed_ns - series.last_ns) / 1e9
    return Kill(reported, series.n_total, lag, problems + [problem for problem, holds in checks.items() if not holds])


def main() -> int:
    chance, kills = random.Random(1), []
    for run in range(int(sys.argv[1]) if sys.argv[1:] else 100):
        early = run % 5 == 0  # while the program starts and creates its store
        with tempfile.TemporaryDirectory() as folder:
            kills.append(kill_one(Path(folder), WAYS[run % len(WAYS)], chance.uniform(0.3 * early, 1.3), not early))
        for problem in kills[-1].problems:
            print(f"run {run}: {problem}")
    sound = sum(not kill.problems for kill in kills)
    print(f"{sound} of {len(kills)} stores are sound; {sum(kill.found for kill in kills)} readings in all.")
    print(f"The last stored reading was at most {max(kill.lag for kill in kills):.2f} s before the kill.")
    return int(sound < len(kills))


if __name__ == "__main__":
    sys.exit(main())
