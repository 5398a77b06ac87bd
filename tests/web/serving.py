"""The service on a free loopback port, in this process, and a reader of its event streams."""

import json
from contextlib import contextmanager
from typing import NamedTuple

import httpx

import daq
from daq.bench.file import load_bench
from daq.web.access import Access
from daq.web.bench import setups_of
from daq.web.running.runner import Runner
from daq.web.server import listen, serving
from daq.web.service import Service

TOKEN = "a-token-for-the-tests"
BENCH = """
[instruments.meter]
address = "sim:keysight-34461a,value=10,noise=2e-4,seed=1,realtime=0"
range = 10
interval = "20ms"
tolerance = "9.99..10.01"
"""


class Client(httpx.Client):
    def __init__(self, url):
        super().__init__(base_url=url, timeout=120, trust_env=False, verify=False)  # plain HTTP: spare the CA bundle
        self.url = url

    def api(self, path, status=200, **query):
        """The JSON of a GET under /api/v1."""
        return _checked(self.get(f"/api/v1/{path}", params=query), status)

    def command(self, instrument, verb, status=200, **body):
        return _checked(self.post(f"/api/v1/instruments/{instrument}/{verb}", json=body or None), status)

    @contextmanager
    def events(self, path, last_id=None, **query):
        headers = {"Last-Event-ID": last_id} if last_id else {}
        with self.stream("GET", path, params=query, headers=headers) as response:
            assert response.status_code == 200
            assert response.headers["content-type"].startswith("text/event-stream")
            yield _messages(response.iter_lines())


class Message(NamedTuple):
    kind: str
    data: object
    id: str | None


@contextmanager
def served(folder, bench=None, *, token=None, port=0, db=None, run=False, sim=False):
    """Yields a Client. Its `service` is the service itself."""
    db, loaded, access = db or str(folder / "daq.db"), None, Access(token=token)
    if bench:
        (folder / "bench.toml").write_text(bench, encoding="utf-8")
        loaded = load_bench(folder / "bench.toml")
    with listen(access, port) as listener, daq.Store(db) as store:
        setups = setups_of(loaded, sim) if loaded else ()
        service = Service(store, db, access, setups, Runner(loaded, store, sim) if run else None)
        with serving(service, listener) as url, Client(url) as client:
            client.service = service
            yield client


def _checked(response, status):
    assert response.status_code == status, response.text
    return response.json()


def _messages(lines):
    fields = {}
    for line in lines:
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
        elif "data" in fields:
            yield Message(fields["event"], json.loads(fields["data"]), fields.get("id"))
            fields = {}
