"""Reading a store whose folder cannot be written."""

import subprocess
import sys

import httpx

import daq
from tests.guest import as_guest, as_owner, shut
from tests.series import add_series


def test_a_service_that_cannot_write_sees_new_series(installed, tmp_path):
    (tmp_path / "theirs").mkdir()
    daq.Store(path := tmp_path / "theirs" / "daq.db").close()
    shut(path)
    service = installed.start("serve --port 0 --db", path, **as_guest())
    with httpx.Client(base_url=service.stdout.readline().strip(), trust_env=False, timeout=60) as web:

        def means():
            return [
                web.get(f"/api/v1/series/{one['uuid']}/result").json()["mean"]
                for one in web.get("/api/v1/series").json()
            ]

        assert means() == []
        with as_owner(path), daq.Store(path) as store:
            add_series(store, "a", [1.0] * 5000)
        assert means() == [1]
        with as_owner(path):
            store = daq.Store(path)
            add_series(store, "b", [2.0] * 5000)
        assert means() == [1, 2]  # while the writer has the store open
        with as_owner(path):
            store.close()
        assert means() == [1, 2]
        refused = web.post("/api/v1/series/a/withdraw", json={"reading": [0], "reason": "x"})
        assert (refused.status_code, web.get("/healthz").status_code) == (503, 200)
        with as_owner(path):
            path.write_bytes(b"\xff" * 8192)
        assert web.get("/healthz").status_code == 503


SLOW_READER = """
import sys, daq
with daq.Store(sys.argv[1]).query("SELECT value FROM readings") as answer:
    print("reading", flush=True)
    input()
"""


def test_a_read_without_locks_is_discarded_if_the_file_changed(tmp_path):
    (tmp_path / "theirs").mkdir()
    daq.Store(path := tmp_path / "theirs" / "daq.db").close()
    shut(path)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", SLOW_READER, path], text=True, **pipes, **as_guest()) as reader:
        assert reader.stdout.readline() == "reading\n"
        with as_owner(path), daq.Store(path) as store:
            add_series(store, "a", [2.0] * 5000)
        assert "changed while it was being read" in reader.communicate("\n", timeout=60)[1]
