"""Published examples, and random formulas against GTC."""

import json
import math

import numpy as np
import pytest
from GTC import core, type_a

import daq


@pytest.fixture
def case(outside_data):
    return lambda name: json.loads((outside_data / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def typed(quantity):
    if "readings" in quantity:
        return quantity["readings"]
    keys = {"limit" if key == "half_width" else key: value for key, value in quantity.items() if key != "value"}
    return "; ".join([str(quantity["value"]), *(f"{key}={value}" for key, value in keys.items())])


def derived(case, **options):
    inputs = {name: typed(quantity) for name, quantity in case["inputs"]["quantities"].items()}
    return daq.derive(case["inputs"]["model"], inputs=inputs, **options).outputs[0]


def check(case, **found):
    for key, value in found.items():
        assert value == pytest.approx(case["published"][key], abs=float(np.max(case["abs_tolerance"][key]))), key


def test_gum_h2_resistance_and_reactance(case):
    h2 = case("gum_h2_impedance")
    columns = {"V": ("V_volt", "V"), "I": ("I_ampere", "A"), "phi": ("phi_radian", "rad")}
    inputs = {name: " ".join([*map(str, h2["inputs"][key]), unit]) for name, (key, unit) in columns.items()}
    formulas = [f"{name} = {model}" for name, model in h2["inputs"]["models"].items()]
    found = daq.derive(formulas, inputs=inputs, paired="V,I,phi", trials=200_000)
    for output in found.outputs:
        check(h2, **{output.name: output.value, f"u_{output.name}": output.result.u}, dof_R=output.result.dof)
        assert (output.unit, output.monte_carlo.agrees) == ("ohm", True)
    r, of_inputs = found.correlation, found.paired[0].correlation
    check(h2, r_R_X=r[0][1], r_R_Z=r[0][2], r_X_Z=r[1][2], r_V_I=of_inputs[0][1], r_I_phi=of_inputs[1][2])
    check(h2, **{f"u_{line.input}": line.u for line in found["R"].budget})
    apart = [output.result.u for output in daq.derive(formulas, inputs=inputs, trials=0).outputs]
    assert apart == pytest.approx(h2["derived_not_published"]["u_if_correlation_is_ignored"])


def test_ea_4_02_weight(case):
    found = derived(weight := case("ea402_s2_weight"), k=2, trials=0)
    check(weight, m_X=found.value, u_c=found.result.u, U=found.result.expanded)
    assert [line.input for line in found.budget][:2] == ["m_S", "dm"]


def test_current_through_a_shunt(case):
    found = derived(shunt := case("shunt_current"), trials=0)
    check(shunt, I=found.value, u_c=found.result.u, dof=found.result.dof)


def test_jcgm_101_mass_calibration_fails_the_check(case):
    linear = derived(mass := case("jcgm101_9_3_mass"), tolerance="1.1..1.36")
    check(mass, y=linear.value, u_first_order=linear.result.u, mc_shortest_interval=linear.monte_carlo.shortest)
    assert linear.monte_carlo.u == pytest.approx(mass["published"]["suite_mc_u"], abs=3e-4)
    ends = [linear.monte_carlo.low, linear.monte_carlo.high]
    assert ends == pytest.approx(mass["published"]["suite_mc_symmetric_interval"], abs=1e-3)
    assert (linear.monte_carlo.agrees, [warning.code for warning in linear.warnings]) == (False, ["too-narrow"])
    assert (linear.conformity.verdict, linear.conformity.reason) == ("undecided", "too-narrow")
    by_trials = derived(mass, method="monte-carlo", tolerance="1.1..1.36", trials=200_000)
    assert (by_trials.result.text, by_trials.conformity.verdict) == ("(1.23 ± 0.15)", "conditional pass")


@pytest.mark.parametrize("setting", range(6))
def test_jcgm_101_comparison_loss(case, setting):
    loss = case("jcgm101_9_4_comparison_loss")
    x1, r = (loss["inputs"][key][setting] for key in ("x1", "r"))
    inputs = {"X1": f"{x1}; u=0.005", "X2": "0; u=0.005"}
    found = daq.derive(loss["inputs"]["model"], inputs=inputs, correlate={("X1", "X2"): r}, method="gum")["y"]
    expected = {key: values[setting] for key, values in loss["recomputed"].items() if key.startswith("suite")}
    assert found.result.u == pytest.approx(loss["published"]["u_first_order_r09"][setting % 3])
    trials = found.monte_carlo
    assert [trials.mean, trials.u] == pytest.approx([expected["suite_mean"], expected["suite_u"]], rel=0.005)
    ends = [expected["suite_shortest_low"], expected["suite_shortest_high"]]
    assert list(trials.shortest) == pytest.approx(ends, abs=25 if x1 == 0.05 else 3)
    assert not trials.agrees
    assert [warning.code for warning in found.warnings] == ["too-narrow"] * (x1 < 0.05)  # the last is only shifted


def test_a_dominant_rectangular_input_gives_no_warning(case):
    sums = case("jcgm101_9_2_additive")
    inputs = {name: f"0; u={u}; distribution=rectangular" for name, u in zip("abcd", (1, 1, 1, 10), strict=True)}
    found = daq.derive("a + b + c + d", inputs=inputs)["y"]
    check(sums, dominant_u=found.result.u, dominant_gum_half_interval=found.result.expanded)
    check(sums, dominant_half_interval=found.monte_carlo.high)
    assert (found.monte_carlo.agrees, found.warnings) == (False, ())


UNARY = {
    **{name: getattr(core, name) for name in ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "asinh", "exp")},
    **{name: getattr(core, name) for name in ("sqrt", "log10", "asin", "acos", "acosh", "atanh")},
    "ln": core.log,
    "abs": core.magnitude,
    "-": lambda x: -x,
    "log2": lambda x: core.log(x) / math.log(2),
    "cbrt": lambda x: x ** (1 / 3),
}
BINARY = {
    "({}) + ({})": lambda x, y: x + y,
    "({}) - ({})": lambda x, y: x - y,
    "({}) * ({})": lambda x, y: x * y,
    "({}) / ({})": lambda x, y: x / y,
    "({})^({})": lambda x, y: x**y,
    "atan2({}, {})": core.atan2,
    "hypot({}, {})": lambda x, y: core.sqrt(x * x + y * y),
    "max({}, {} + 0.01)": lambda x, y: max(x, y + 0.01),
    "min({}, {} + 0.01)": lambda x, y: min(x, y + 0.01),
}


def random_formula(random, known, depth):
    """Its text, and its value as GTC works it out."""
    if not depth:
        return (name := random.choice(list(known))), known[name]
    if random.random() < 0.35:
        name, (text, value) = random.choice(list(UNARY)), random_formula(random, known, depth - 1)
        text, value = f"{name}({text})", UNARY[name](value)
    else:
        form = random.choice(list(BINARY))
        texts, values = zip(*(random_formula(random, known, depth - 1) for _ in range(2)), strict=True)
        text, value = form.format(*texts), BINARY[form](*values)
    if not 1e-6 < abs(float(value.x)) < 1e6:
        raise ValueError
    return text, value


def test_random_formulas_agree_with_gtc():
    random, compared = np.random.default_rng(5), 0
    while compared < 150:
        rows = random.uniform(0.3, 2, (2, 1)) + 0.01 * (random.normal(size=(2, 6)) + random.normal(size=6))
        known = dict(zip("ab", type_a.multi_estimate_real(rows.tolist()), strict=True))
        (c, d, f), r = random.uniform(0.3, 2, 3), round(random.uniform(-1, 1), 2)
        known |= {"c": core.ureal(c, 0.02, 7), "d": core.ureal(d, 0.01, independent=False)}
        known["f"] = core.ureal(f, 0.03 / math.sqrt(3), independent=False)
        core.set_correlation(r, known["d"], known["f"])
        try:
            text, value = random_formula(random, known, 3)
        except (ValueError, TypeError, ArithmeticError):
            continue
        value += sum(known.values()) / 100
        inputs = {name: " ".join(map(str, row)) + "; outliers=none" for name, row in zip("ab", rows, strict=True)}
        inputs |= {"c": f"{c}; U=0.04; k=2; dof=7", "d": f"{d}; u=0.01", "f": f"{f}; limit=0.03"}
        inputs = {name: given.replace(";", " rad;", 1) for name, given in inputs.items()}  # or sin would ask
        formulas = f"x = {text}", "z = x + (a + b + c + d + f) / 100"
        found = daq.derive(formulas, inputs=inputs, paired=["a", "b"], correlate=f"d,f={r}", trials=0)["z"]
        assert (found.value, found.result.u) == pytest.approx((value.x, value.u), rel=1e-9), text
        assert found.result.dof == pytest.approx(value.df, rel=1e-6) or value.df > 1e5, text
        for line in found.budget:
            assert line.contribution == pytest.approx(core.component(value, known[line.input]), rel=1e-7), text
        assert sum(line.share for line in found.budget) == pytest.approx(1)
        compared += 1
