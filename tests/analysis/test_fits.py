import json
import tracemalloc
from pathlib import Path

import GTC
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import daq
from tests.series import AWKWARD_NAME, T0, add_series

DAY = 86400
STRD = ["filip", "noint1", "norris", "pontius", *(f"wampler{n}" for n in range(1, 6))]


def table(tmp_path, **columns):
    rows = (",".join(repr(float(cell)) for cell in row) for row in zip(*columns.values(), strict=True))
    (path := tmp_path / "table.csv").write_text("\n".join([",".join(columns), *rows]), encoding="utf-8")
    return path


def published(outside_data, name):
    case = json.loads((outside_data / "cases" / f"{name}.json").read_text(encoding="utf-8"))

    def expect(**found):
        for key, value in found.items():
            assert (np.abs(np.subtract(value, case["published"][key])) <= case["abs_tolerance"][key]).all(), key

    return case["inputs"], expect


def codes(fit):
    return [warning.code for warning in fit.warnings]


@pytest.mark.parametrize("name", STRD)
def test_the_nist_reference_sets(outside_data, tmp_path, name):
    given, expect = published(outside_data, f"strd_{name}")
    lowest, degree = given["powers"][0], given["powers"][-1]
    fit = daq.fit(table(tmp_path, x=given["x"], y=given["y"]), x="x", y="y", degree=degree, through_zero=bool(lowest))
    fitted = fit.coefficients[lowest:]
    expect(coefficients=[c.value for c in fitted], u_coefficients=[c.u for c in fitted], residual_sd=fit.residual_std)


def test_the_thermometer_of_gum_h3(outside_data, tmp_path, cli):
    given, expect = published(outside_data, "gum_h3_thermometer")
    fit = cli("fit --x t --y b --x0 20 --at 30 --json", table(tmp_path, t=given["t"], b=given["b"])).json
    (a, b), (at,) = fit["coefficients"], fit["predictions"]
    expect(intercept=a["value"], u_intercept=a["u"], slope=b["value"], u_slope=b["u"], r=fit["correlation"][0][1])
    expect(s=fit["residual_std"], b_30=at["value"], u_b_30=at["u"])
    assert at["expanded"] == approx(stats.t.ppf(0.975, 9) * at["u"])
    assert "extrapolated" in [warning["code"] for warning in fit["warnings"]]


def test_known_uncertainties_and_the_inverse_of_iso_28037(outside_data, tmp_path):
    given, expect = published(outside_data, "iso28037_equal_weights")
    file = table(tmp_path, x=given["x"], y=given["y"], u=given["u_y"])
    fit = daq.fit(file, x="x", y="y", u="u", inverse=["10.5; u=0.5", 10.5])
    a, b = fit.coefficients
    expect(a=a.value, u_a=a.u, b=b.value, u_b=b.u, cov_ab=fit.correlation[0][1] * a.u * b.u, chi2=fit.chi2)
    for inverse in fit.inverses:
        expect(x1=inverse.value, u_x1=inverse.u)
    assert not fit.warnings


def test_unequal_weights_agree_with_gtc_and_refuted_ones_are_scaled(tmp_path):
    rng = np.random.default_rng(1)
    x, u = np.arange(12.0), rng.uniform(0.1, 1, 12)
    y = 2 + 0.3 * x + rng.normal(0, u)
    theirs = GTC.type_a.line_fit_wls(x, y, u)
    fit = daq.fit(table(tmp_path, x=x, y=y, u=u), x="x", y="y", u="u")
    assert [(c.value, c.u) for c in fit.coefficients] == [approx((c.x, c.u)) for c in theirs.a_b]
    assert fit.chi2 == approx(theirs.ssr)
    boastful = daq.fit(table(tmp_path, x=x, y=y, u=u / 10), x="x", y="y", u="u")
    assert [c.u for c in boastful.coefficients] == approx([c.u for c in GTC.type_a.line_fit_rwls(x, y, u).a_b])
    assert codes(boastful) == ["chi2"]


@pytest.mark.parametrize("heading", ["y", "y (V)"])
def test_uncertainties_in_per_cent_are_relative(tmp_path, heading):
    x, y = [1, 2, 3, 4], np.array([200, 402, 598, 805])
    found = daq.fit(table(tmp_path, **{"x": x, heading: y, "u (%)": [1] * 4}), x="x", y="y", u="u")
    slope = GTC.type_a.line_fit_wls(x, y.tolist(), (y / 100).tolist()).slope
    assert (found.coefficients[1].value, found.coefficients[1].u) == approx((slope.x, slope.u))


def test_a_drift_on_timestamps_over_several_chunks(store):
    seconds = np.arange(120_000) * 10.0
    y = 10 + 1e-6 * seconds / DAY + np.random.default_rng(2).normal(0, 1e-6, seconds.size)
    fit = daq.fit(add_series(store, "ref", y, step=10**10), at=["+5d"], independent=True)
    line = stats.linregress(seconds, y - 10)
    assert fit.x0 == T0 / 1e9
    assert [(c.value, c.u) for c in fit.coefficients] == [
        approx((10 + line.intercept, line.intercept_stderr), rel=1e-6),
        approx((line.slope, line.stderr), rel=1e-6, abs=0),
    ]
    assert fit.predictions[0].value - 10 == approx(5e-6, abs=2e-8)
    assert fit.coefficients[1].text.endswith("V/day")
    assert fit.coefficients[1].relative.startswith("(36.5") and fit.coefficients[1].relative.endswith("ppm/year")


def test_memory_does_not_grow_with_the_readings(store, monkeypatch):
    monkeypatch.setattr("daq.store.readings.Selection.chunks.__defaults__", (5000, True))
    peaks = []
    for n in (10_000, 100_000):
        series = add_series(store, f"n{n}", np.random.default_rng(n).normal(size=n))
        daq.fit(series)
        tracemalloc.start()
        daq.fit(series)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 700_000  # one array of the longer series is 800,000 bytes


def test_offset_and_gain_do_not_average_out(store):
    y = 1 + 1e-3 * np.arange(2000) + np.random.default_rng(3).normal(0, 1e-7, 2000)
    level, slope = daq.fit(add_series(store, "ramp", y), accuracy="1% + 0.002 V").coefficients
    assert level.u == approx((0.01 * 1 + 0.002) / 3**0.5, rel=1e-3)
    assert slope.u == approx(0.01 * 1e-3 / 3**0.5, rel=1e-3)


def test_a_drift_within_the_meters_limit_may_be_the_meters(store):
    y = 10 + 1e-8 * np.arange(500) + np.random.default_rng(4).normal(0, 1e-7, 500)
    assert "own-drift" in codes(daq.fit(add_series(store, "ref", y), accuracy="40 ppm"))


def test_equal_readings_do_not_prove_that_nothing_drifts(store):
    slope = daq.fit(add_series(store, "flat", np.full(1000, 5.0)), resolution=0.01).coefficients[1]
    assert slope.expanded * 1000 > 0.01  # a change of nearly one step would not have shown


def test_corrections_and_withdrawals_count(store, cli):
    y = 1 + 0.5 * np.arange(20) + np.random.default_rng(5).normal(0, 1e-3, 20)
    y[7] = 100
    add_series(store, "ramp", y).correct(0.25, uncertainty=0.2, k=2)
    cli("withdraw ramp --reading 7 --reason slip")
    fit = daq.fit(store.series("ramp"))
    assert (fit.n, fit.coefficients[0].u) == (19, approx(0.1, rel=1e-3))
    assert [c.value for c in fit.coefficients] == approx([1.25, 0.5], abs=2e-3)


def coefficient_pair(store):
    """A resistor of 12 ppm/K, and the room read half as often and a little later."""
    rng = np.random.default_rng(6)
    room = lambda seconds: 23 + 2 * np.sin(seconds / 100)  # noqa: E731
    ohms = 1000 * (1 + 12e-6 * (room(np.arange(1000.0)) - 23)) + rng.normal(0, 1e-4, 1000)
    resistor = add_series(store, "resistor", ohms, unit="ohm")
    degrees = room(0.3 + 2 * np.arange(500.0))
    return resistor, add_series(store, "room", degrees, start=T0 + 3 * 10**8, step=2 * 10**9, unit="°C")


def test_a_temperature_coefficient_matched_by_time(store, cli):
    coefficient_pair(store)
    level, slope = cli("fit resistor --x room --x0 23 --json").json["coefficients"]
    assert (level["value"], slope["value"]) == (approx(1000, abs=2e-5), approx(0.012, abs=2e-5))
    assert slope["unit"] == "ohm/K"
    assert slope["relative"].endswith("ppm/K")


def test_the_gain_of_x_is_in_the_slope(store):
    x = add_series(store, "x", np.linspace(1, 2, 50), options={"accuracy": "1%"})
    y = add_series(store, "y", 3 * np.linspace(1, 2, 50) + np.random.default_rng(7).normal(0, 1e-6, 50))
    assert daq.fit(y, x=x).coefficients[1].u == approx(0.03 / 3**0.5, rel=1e-3)


def test_long_gaps_make_stretches_the_points(store, cli, tmp_path):
    rng = np.random.default_rng(8)
    days = np.repeat([0, 30, 60, 90], 50) + np.tile(np.arange(50), 4) / DAY
    levels = [10.0, 10.003, 9.998, 10.002]
    volts = np.repeat(levels, 50) + rng.normal(0, 1e-6, 200)
    for name, count in (("four", 200), ("two", 100)):
        times = (np.datetime64("2026-01-01T00:00:00") + np.rint(days * DAY).astype("timedelta64[s]")).astype(str)
        lines = [f"{time}Z,{value}" for time, value in zip(times[:count], volts, strict=False)]
        (tmp_path / "log.csv").write_text("\n".join(["time,V", *lines]), encoding="utf-8")
        cli(f"import log.csv --name {name}")
    fit = daq.fit(store.series("four"))
    assert fit.coefficients[1].u * DAY == approx(stats.linregress([0, 30, 60, 90], levels).stderr, rel=1e-2)
    assert "too few to tell a drift" in cli("fit two", status=2).err
    assert "too few to tell a drift" in cli("fit log.csv --x time --y V", status=2).err


SWEEP = Path(__file__).parents[2] / "examples" / "supply-sweep.toml"


def test_a_sweep_gives_its_table_and_plot_with_one_command(cli, tmp_path):
    cli("run --sim --name sweep", SWEEP)
    text = cli("fit sweep --x tag:volts -o sweep.html").out
    assert "[SIMULATED]" in text.splitlines()[0]
    assert all(f"sweep-{volts}V" in text for volts in (1, 3, 5, 7, 9))
    page = (tmp_path / "sweep.html").read_text(encoding="utf-8")
    assert "SIMULATED DATA" in page and "sweep-9V" in page and "data:image/svg" in page
    fit = cli("fit 'sweep-*' --x tag:volts --json").json
    assert [point["x"] for point in fit["points"]] == [1, 3, 5, 7, 9]
    assert [c["value"] for c in fit["coefficients"]] == approx([2e-4, 1], abs=4e-5)


def test_several_series_against_those_beside_them(store):
    rng = np.random.default_rng(9)
    ys, xs = (
        [
            add_series(store, f"{name}-{step}", gain * step + rng.normal(0, 1e-4, 10), start=T0 + step * 10**11)
            for step in range(1, 6)
        ]
        for name, gain in (("out", 2.5), ("in", 1))
    )
    assert daq.fit(*ys, x=xs[::-1]).coefficients[1].value == approx(2.5, abs=1e-4)


def test_a_name_stays_text_in_the_report(store, tmp_path):
    daq.write_fit(daq.fit(add_series(store, AWKWARD_NAME, [1, 2.1, 2.9, 4])), tmp_path / "fit.html")
    assert "<script>" not in (tmp_path / "fit.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("two", "need at least 3"),
        ("noise --x constant", "x is the same for every point"),
        ("noise --x other-noise", "as good as constant"),
        ("noise --x later", "do not overlap in time"),
        ("noise --x noise", "against itself"),
        ("noise --inverse 0.1", "slope may be zero"),
        ("noise --degree 2 --inverse 0", "straight line"),
        ("noise --degree 40", "from 0 to 12"),
        ("noise --at 2027", "+30d"),
        ("noise two --x tag:volts", "has no tag 'volts'"),
        ("noise two amps", "one quantity"),
        ("noise --y b", "a file's columns"),
        ("noise --accuracy '1% range'", "--range"),
        ("noise -o fit.doc", ".png"),
        ("nothing", "no series 'nothing'"),
    ],
)
def test_refusals_name_the_cause(store, cli, line, cause):
    rng = np.random.default_rng(10)
    add_series(store, "noise", rng.normal(size=60))
    add_series(store, "other-noise", rng.normal(size=60))
    add_series(store, "constant", np.ones(60))
    add_series(store, "later", np.arange(60.0), start=T0 + 10**12)
    add_series(store, "two", [1.0, 2.0])
    add_series(store, "amps", [1.0, 2.0], unit="A")
    assert cause in cli(f"fit {line}", status=2).err
