import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.browser import PHONE, chromium, open_page


def test_the_api_gives_the_least_squares_line(stocked):
    line = stats.linregress(np.arange(60), stocked.service.store.series("monday").values())
    fit = stocked.get("/api/v1/fit?series=monday&at=%2B1m").json()
    assert fit["coefficients"][1]["value"] == approx(line.slope)
    assert fit["predictions"][0]["value"] == approx(line.intercept + 60 * line.slope)


@pytest.mark.parametrize("query", ["tolerance=1..2", "degree=99", "y=2", "x=/etc/hostname"])
def test_what_a_fit_cannot_use_is_refused(stocked, query):
    assert stocked.get(f"/api/v1/fit?series=monday&{query}").status_code in (400, 404, 422)


@pytest.mark.browser
def test_the_dashboard_opens_a_fit(stocked):
    with chromium() as browser, open_page(browser, PHONE) as page:
        page.goto(stocked.url)
        page.get_by_role("link", name="monday").click()
        page.locator("#links summary", has_text="Fit").click()
        page.locator("#links").get_by_label("Degree").click()
        page.locator("#links").get_by_label("Degree").fill("2")
        with page.context.expect_page() as opened:
            page.get_by_role("link", name="Show the fit").click()
        assert "Fit of degree 2" in opened.value.locator("main").text_content()
