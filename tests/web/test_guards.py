"""The token, Host, Origin and size checks. Every request here goes to our own loopback server."""

import re
import socket

import pytest

from daq.common.errors import InputError
from daq.web.access import Access
from daq.web.dashboard import routes as dashboard
from tests.web.serving import BENCH, TOKEN, served

BEARER = {"Authorization": f"Bearer {TOKEN}"}
START = "/api/v1/instruments/meter/start"


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    with served(tmp_path_factory.mktemp("locked"), BENCH, token=TOKEN) as client:
        yield client


@pytest.fixture
def no_listening(monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it went on to listen"))


@pytest.mark.parametrize(
    "flags",
    ["--host 0.0.0.0", "--host ::", "--host ''", "--host bench.test", "--allow-host bench.test", "--host :: --token x"],
)
def test_beyond_loopback_a_token_is_needed_before_listening(cli, tmp_path, no_listening, flags):
    assert "DAQ_TOKEN" in cli(f"serve {flags}", status=2).err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("--start", "bench file"),
        ("nothing.toml", "nothing.toml"),
        ("--port 70000", "--port"),
        ("--token 'a b'", "space"),
    ],
)
def test_bad_flags(cli, no_listening, flags, told):
    assert told in cli(f"serve {flags}", status=2).err


def test_a_port_in_use(cli, locked):
    assert "Give another --port" in cli("serve --port", locked.base_url.port, status=2).err


def test_the_names_that_a_service_answers_to():
    local, shared = Access(), Access("0.0.0.0", TOKEN, ("Bench.test",))
    for host in ("127.0.0.1:8000", "localhost", "LOCALHOST:1", "[::1]:8000"):
        assert local.knows(host)
        assert shared.knows(host)
    for host in ("192.0.2.7:8000", "[2001:db8::1]", "bench.test:443"):
        assert not local.knows(host)
        assert shared.knows(host)
    for host in (
        "",
        "other.test",
        "localhost.other.test",
        "127.0.0.1.other.test",
        "other.test@localhost",
        "localhost:x",
    ):
        assert not local.knows(host)
        assert not shared.knows(host)
    assert TOKEN not in repr(shared)
    with pytest.raises(InputError, match="host name alone"):
        Access(token=TOKEN, names=("https://bench.test",))


def test_every_route_that_shows_data_needs_the_token(locked):
    described = locked.get("/api/v1/openapi.json").json()["paths"]
    routes = [(method, path) for path, methods in described.items() for method in methods if path != "/healthz"]
    routes += [(method, route.path) for route in dashboard.router.routes for method in route.methods]
    assert len(routes) > 15
    for method, path in routes:
        for headers in ({}, {"Authorization": f"Bearer {TOKEN}x"}, {"Authorization": TOKEN}):
            assert locked.request(method, re.sub(r"\{.*?}", "meter", path), headers=headers).status_code == 401, path
    assert locked.get("/").headers["location"] == "/sign-in"
    assert locked.get("/healthz").status_code == 200
    assert locked.get("/api/v1/instruments", headers=BEARER).json()[0]["state"] == "idle"


def test_a_session_stands_for_the_token(locked):
    cookie = locked.post("/dashboard/session", headers=BEARER).headers["set-cookie"]
    assert locked.get("/metrics").status_code == 200
    locked.cookies.clear()
    assert TOKEN not in cookie
    assert {"HttpOnly", "SameSite=strict"} <= set(cookie.split("; "))
    of_another_token = f"{cookie.partition('=')[0]}={Access(token='another').session()}"
    assert locked.get("/metrics", headers={"Cookie": of_another_token}).status_code == 401


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.test"},
        {"Host": "other.test", "Origin": "http://other.test"},
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_other_pages_cannot_drive_or_read_the_bench(locked, stocked, headers):
    for web in (locked, stocked):
        assert web.post(START, headers=BEARER | headers).status_code == 403
        response = web.get("/api/v1/series", headers=BEARER | headers)
        assert response.status_code == 403
        assert "access-control-allow-origin" not in response.headers
    assert locked.service.controller("meter").status()["state"] == "idle"


def test_our_own_page_and_a_link_from_elsewhere_are_let_in(stocked):
    assert stocked.get("/api/v1/series", headers={"Origin": stocked.url}).status_code == 200
    page = stocked.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert page.status_code == 200
    assert "default-src 'none'" in page.headers["content-security-policy"]
    assert "unsafe" not in page.headers["content-security-policy"]


def test_sizes_are_bounded(stocked):
    headers = {"Content-Type": "application/json"}
    assert stocked.post(START, content=b" " * 20_000, headers=headers).status_code == 413
    assert stocked.post(START, content=iter([b" " * 10_000] * 2), headers=headers).status_code == 413
    assert stocked.get("/api/v1/series", params={"name": "x" * 9000}).status_code == 414


@pytest.mark.parametrize(
    "body", [b"{", b"[" * 10_000, b"\xff", b'{"count": NaN}', b'{"name": "\\ud800"}', b'{"\\ud800": 1}']
)
def test_a_body_that_is_not_a_request(stocked, body):
    assert stocked.post(START, content=body, headers={"Content-Type": "application/json"}).status_code == 400


@pytest.mark.parametrize("path", ["/static/..%2Faccess.py", "/static/%2E%2E", "/vendor/__init__.py", "/static/%00"])
def test_only_the_pages_files_are_served(locked, path):
    assert locked.get(path).status_code == 404
