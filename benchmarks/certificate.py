"""Seconds from the command to the PDF of 500 calibration points: python -m benchmarks.certificate"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import daq
from tests.series import add_series

POINTS, MOST_SECONDS = 500, 10

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as scratch:
        with daq.Store(Path(scratch, "daq.db")) as store:
            for volts in range(1, POINTS + 1):
                options = {"reference": volts, "reference_accuracy": "5 ppm", "accuracy": 0.02, "resolution": 0.001}
                values = (volts + rng.normal(0, 0.002, 5)).round(3)
                add_series(store, f"{volts}V", values, tags={"run": "job"}, options=options)
        start, command = time.perf_counter(), [sys.executable, "-m", "daq", "certificate", "job", "-o", "job.pdf"]
        subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
    print(f"{POINTS} points: {seconds:.1f} s")
    sys.exit(seconds > MOST_SECONDS)
