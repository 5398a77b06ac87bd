"""Withdrawals and windows over HTTP."""

from tests.series import add_series


def test_a_reading_is_withdrawn_and_put_back(web, store):
    add_series(store, "week/a", [1.0, 2.0, 30.0, 3.0], options={"outliers": "none"})

    def withdraw(**body):
        return web.post("/api/v1/series/week/a/withdraw", json=body)

    assert "needs a reason" in withdraw(reading=[2]).json()["detail"]
    assert withdraw(reading=[2], reason="mistyped").json()["mean"] == 2
    assert web.api("series/week/a/result")["mean"] == web.api("series/week/a/result", running=True)["mean"] == 2
    assert [row["status"] for row in web.api("series/week/a/readings")["readings"]] == ["ok", "ok", "withdrawn", "ok"]
    assert web.api("series/week/a/overview")["max"] == [1, 2, None, 3]
    assert web.api("series/week/a/result", until="2026-03-01T12:00:02Z")["events"] == []
    assert withdraw(reading=[2], undo=True).json()["mean"] == 9


def test_an_export_takes_a_window(stocked):
    rows = stocked.get("/api/v1/export", params={"series": "monday", "since": "2026-03-01T12:00:58Z"}).text.splitlines()
    assert [row.split(",")[1] for row in rows[1:]] == ["58", "59"]
