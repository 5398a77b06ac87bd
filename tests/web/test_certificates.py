import pytest

from tests.browser import chromium, open_page
from tests.series import add_series


@pytest.fixture
def calibrated(web, store):
    for name, value in (("low", 1.001), ("high", 9.02)):
        options = {"reference": round(value), "reference_accuracy": 1e-4, "accuracy": 0.01, "resolution": 0.001}
        add_series(store, name, [value] * 3, tags={"run": "job/1"}, options=options)
    return web


def test_the_api_gives_what_the_command_does(calibrated, cli):
    document = calibrated.get("/api/v1/certificate?run=job/1").json()
    assert document == cli("certificate job/1 --json", status=1).json
    assert [point["verdict"] for point in document["points"]] == ["pass", "fail"]
    asked = {"run": "job/1", "format": "xml", "details": 'customer = "Acme"'}
    assert "Acme" in calibrated.post("/api/v1/certificate", json=asked).text
    assert calibrated.post("/api/v1/certificate", json=asked | {"details": "job.toml"}).status_code == 400
    assert calibrated.get("/api/v1/certificate?run=none").status_code == 404


@pytest.mark.browser
def test_the_dashboard_shows_the_error_table_and_offers_the_pdf(calibrated, tmp_path):
    with chromium() as browser, open_page(browser) as page:
        page.goto(calibrated.url)
        page.get_by_role("button", name="Certificate").click()
        assert "+0.02000" in page.locator("#errors tr", has_text="fail").text_content()
        assert "DRAFT" in page.locator("#errors").text_content()
        with page.expect_download() as download:
            page.get_by_role("button", name="PDF").click()
        assert download.value.path().read_bytes().startswith(b"%PDF")
