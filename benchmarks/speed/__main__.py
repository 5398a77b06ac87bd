import platform
import sqlite3
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.speed import files, meters, scale, storing

PARTS = {
    "store": storing.writing,
    "poll": meters.polling,
    "burst": meters.burst,
    "load": storing.loading,
    "files": files.reading,
    "scale": scale.queries,
    "start": scale.start_up,
    "size": scale.footprint,
}


def main() -> int:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. Choose from {', '.join(PARTS)}.")
    print(f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}, QCoDeS {version('qcodes')}\n")
    print("| Work | benchdaq | Beside it | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    missed = 0
    for part in sys.argv[1:] or PARTS:
        # Beside the checkout: the system's temporary folder may be in memory, where a sync costs nothing.
        with tempfile.TemporaryDirectory(prefix=".bench-", dir=".") as folder:
            for row in PARTS[part](Path(folder).resolve()):
                print(row, flush=True)
                missed += row.met is False
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
