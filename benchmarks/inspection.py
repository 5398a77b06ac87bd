"""How often a process is called unsteady, how often the intervals of Cpk hold, and how long a million parts take."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import daq

RUNS = 1000
CASES = [("steady", 30, 1), ("steady", 100, 1), ("steady", 1000, 1), ("steady", 125, 5), ("rounded", 100, 1)]
CASES += [("shifted", 50, 1), ("shifted", 125, 5)]


def parts(kind: str, n: int, rng: np.random.Generator) -> np.ndarray:
    """σ is 1. `rounded` has a step of σ, and `shifted` moves by 1.5σ half way."""
    values = rng.normal(size=n) + 1.5 * (kind == "shifted") * (np.arange(n) >= n // 2)
    return np.round(values + rng.random()) if kind == "rounded" else values


def rates() -> None:
    rng = np.random.default_rng(5)
    for kind, n, subgroup in CASES:
        samples = [parts(kind, n, rng) for _ in range(RUNS)]
        unsteady = np.mean([daq.capability(values, subgroup=subgroup).steady is False for values in samples])
        line = f"{kind}, {n} parts in subgroups of {subgroup}: not steady {unsteady:.1%}"
        for dof in ("effective", "n-1") if kind == "steady" else ():
            runs = (daq.capability(values, subgroup=subgroup, tolerance="-4..5", dof=dof) for values in samples)
            low, high = np.array([run.intervals.cpk for run in runs]).T
            line += f"; {dof} holds Cpk {np.mean((low < 4 / 3) & (high > 4 / 3)):.1%}"
        print(line)


def million() -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "parts.csv"), np.random.default_rng(5).normal(12, 0.02, 1_000_000), "%.4f")
        command = [sys.executable, "-m", "daq"]
        subprocess.run(
            [*command, "import", "parts.csv", "--name", "stored"], cwd=folder, check=True, capture_output=True
        )
        for source in ("parts.csv", "stored"):
            began = time.perf_counter()
            asked = ["capability", source, "--tolerance", "12±0.1", "-o", "chart.png"]
            subprocess.run([*command, *asked], cwd=folder, check=True, capture_output=True)
            print(f"a million parts from {source}, with the picture: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    rates()
    million()
