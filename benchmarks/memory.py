"""Peak memory and processor time of show, plot, report and fit on a long series: python -m benchmarks.memory [READINGS]

The series has gross errors, overloads and a pause. The exit status is 1 if a command takes more than 450 MB.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import daq
from daq.acquisition.connection import header_of
from daq.acquisition.recorder import Recorder
from daq.metrology import Options
from daq.store.writer import Writer

MOST_MB = 450
PIECE = 50_000


def write(path, n):
    rng = np.random.default_rng(1)
    with daq.Store(path) as store, daq.connect("sim:hp-34401a", range=10) as meter:
        header = header_of(meter, Options())
        recorder = Recorder(Writer.create(store, "long", header, {}), header)
        for start in range(0, n, PIECE):
            seq = np.arange(start, min(start + PIECE, n))
            values = (10 + 2e-5 * rng.standard_normal(seq.size) + 1e-3 * (seq % 700_001 == 9)).round(6)
            flags = np.where(seq % 900_001 == 77, int(daq.Flag.OVERLOAD), 0)
            times = 1_700_000_000 * 10**9 + 10**7 * (seq + n // 5 * (seq > 0.6 * n))
            recorder.extend(np.where(flags, np.nan, values), times, 10, flags)
        recorder.finish("complete")


def measure(folder):
    worst = 0
    for command in ("show long", "plot long -o long.png", "report long -o long.html", "fit long"):
        arguments = [sys.executable, "-m", "daq", *command.split(), "--db", "long.db"]
        with subprocess.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL) as process:
            _, status, used = os.wait4(process.pid, 0)
        assert not status, command
        megabytes = used.ru_maxrss * 1024 / 1e6
        worst = max(worst, megabytes)
        print(f"daq {command:28}{megabytes:6.0f} MB{used.ru_utime + used.ru_stime:7.1f} s", flush=True)
    return int(worst > MOST_MB)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(Path(scratch, "long.db"), int(sys.argv[1]) if sys.argv[1:] else 10**7)
        sys.exit(measure(scratch))
