"""Holds type A, comparisons, alarms and warnings to their bounds, on seeded noise and on real meters' logs.

python benchmarks/coverage.py [--runs 2000] [--logs FOLDER] [REPORT...]

The reports are intervals, comparisons, wandering, alarms, warnings, stopping and logs; all by default.
The exit status is 1 if a bound is missed. The bounds leave room for the sampling error of 2000 runs.
"""

import argparse
import math
import sys
import zlib
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks import signals
from daq.metrology import Options, Sample, StreamingAnalyzer, analyze_sample, compare
from daq.metrology.checks.watch import Watch
from daq.metrology.series.target import UncertaintyTarget
from daq.metrology.type_a.spacing import Intervals, Spacing

RECORDED = Spacing(steady=True)
LOGS = {"hp34420a_shorted": 5.3, "keithley2002_shorted": 0.88, "hp3458a_10v_reference": 8.2}  # seconds apart
FALL = 19_748  # where the reference falls by 34.6 µV
NOISE = {
    "white": signals.white,
    **{f"AR(1) {r}": partial(signals.autoregressive, lag1=r) for r in (0.5, 0.8, 0.9)},
    "flicker": signals.flicker,
    "walk": signals.walk,
    "white + flicker": signals.white_and_flicker,
    **{f"σ of {steps} steps": partial(signals.quantised, steps=steps) for steps in (0.3, 1)},
    **{f"Student {dof}": partial(signals.heavy_tailed, dof=dof) for dof in (5, 10)},
}
CHECK_VALUES = {  # n and slope: B, u_A, ν and the half-width, from a separate implementation
    (40, 0): (0.2566, 0.03807, 39, 0.0770),
    (40, 0.02): (91.11, 0.1606, 5.11, 0.4103),
    (200, 0.002): (883.1, 0.1003, 6.15, 0.2441),
    (1000, 0.0002): (244_552, 0.05503, 5.20, 0.1399),
}


class Row(NamedTuple):
    """A figure without bounds is for information."""

    title: str
    figure: float
    low: float = -math.inf
    high: float = math.inf


def spacing_of(time_ns, paced=False):
    intervals = Intervals(paced=paced)
    intervals.update(time_ns)
    return intervals.spacing()


def draws(noise, n, runs):
    rng = np.random.default_rng([zlib.crc32(noise.encode()), n])
    return (NOISE[noise](rng, n) for _ in range(runs))


def result(values, spacing=RECORDED, **options):
    return analyze_sample(Sample(values, Options(**options), spacing=spacing))


def share(flags):
    return 100 * float(np.mean(list(flags)))


def holding_zero(results):
    return share(abs(one.mean) <= one.result.expanded for one in results)


def neighbours_agree(pairs, spacing=RECORDED, **options):
    """Wandering noise has no true mean. There the next series must agree within √(U₁² + U₂²)."""
    halves = ([result(half, spacing, **options) for half in np.split(pair, 2)] for pair in pairs)
    return share(abs(a.mean - b.mean) <= math.hypot(a.result.expanded, b.result.expanded) for a, b in halves)


def verdicts(sets, count):
    return [compare([Sample(part, spacing=RECORDED) for part in np.split(values, count)]).verdict for values in sets]


def differing(sets, count):
    return share(verdict == "differ" for verdict in verdicts(sets, count))


def messages(values):
    """The alarms announced, and one statement for all that were folded."""
    watch = Watch()
    watch.update(values, np.arange(values.size))
    return len(watch.announced) + bool(watch.folded)


def is_warned(values, spacing=RECORDED):
    """No error limit is given here, and that is rightly warned of."""
    return any(caution.code not in ("no-accuracy", "last-digit") for caution in result(values, spacing).cautions)


def stopped(values, target):
    """The running result at which --until-u ends a recording of these readings, having met it or given up."""
    analyzer, rule, n, look = StreamingAnalyzer(paced=True), UncertaintyTarget(target), 0, 10
    while look <= values.size:
        analyzer.update(values[n:look])
        n, look = look, look + 1 + look // 50
        if rule.is_met(running := analyzer.result()) or rule.is_hopeless(running):
            break
    return analyzer.result()


def intervals(runs):
    for (n, slope), expected in CHECK_VALUES.items():
        i = np.arange(1, n + 1)
        found = result(7919 * i * i % 1009 / 1009 + slope * i, outliers="none")
        figures = found.type_a.correlation.evidence, found.type_a.u, found.type_a.dof, found.result.expanded
        yield Row(
            f"check values, n = {n}, slope {slope}: worst error, %",
            100 * max(abs(np.divide(figures, expected) - 1)),
            high=0.5,
        )
    for n in (30, 100, 1000):
        results = [result(values) for values in draws("white", n, runs)]
        yield Row(f"white, n = {n}: covered, %", holding_zero(results), 93, 97)
        if n >= 100:
            widths = [one.result.expanded / (one.plain_result or one.result).expanded for one in results]
            yield Row(f"white, n = {n}: mean half-width over that of s/√n", np.mean(widths), high=1.10)
            yield Row(f"white, n = {n}: exactly s/√n, %", share(not one.type_a.widened for one in results), 92)
    for r in (0.5, 0.9):
        for n in (20, 50, 100, 1000):
            results = [result(values) for values in draws(f"AR(1) {r}", n, runs)]
            yield Row(f"AR(1) {r}, n = {n}: covered, %", holding_zero(results), 94.5 if n >= 50 else 89)
            width = np.median([one.result.expanded for one in results]) / (1.96 * signals.autoregressive_u(n, r))
            yield Row(
                f"AR(1) {r}, n = {n}: median half-width over the ideal", width, high=1.35 if n >= 1000 else math.inf
            )
    cases = [(noise, n, 91) for noise in ("flicker", "walk") for n in (50, 100, 1000)]
    for noise, n, least in [*cases, ("white + flicker", 100, 77), ("white + flicker", 1000, 95)]:
        yield Row(f"{noise}, n = {n}: neighbours agree, %", neighbours_agree(draws(noise, 2 * n, runs)), least)
    for noise, bounds in (("white", (-math.inf, 5)), ("AR(1) 0.9", (89,))):
        typed = (result(values, Spacing()) for values in draws(noise, 20, runs))
        warned = share(any(caution.figures.get("allowed") for caution in one.cautions) for one in typed)
        yield Row(f"{noise}, 20 typed readings: warned that neighbours are alike, %", warned, *bounds)
    yield Row("running half-width against the full one: worst error, %", _running_error(max(runs // 100, 2)), high=5)
    sittings = spacing_of(np.r_[0:100, 100_000:100_100] * 10**9)
    levels = (np.repeat(walk.cumsum(), 100) for walk in draws("white", 4, runs // 2))
    pairs = (level + noise for level, noise in zip(levels, draws("white", 400, runs // 2), strict=True))
    yield Row("two sittings of 100, far apart, on a walk: neighbours agree, %", neighbours_agree(pairs, sittings))


def _running_error(runs):
    errors = []
    for noise in ("white", "AR(1) 0.9", "walk", "white + flicker"):
        for values in draws(noise, 100_003, runs):
            analyzer = StreamingAnalyzer()
            for batch in np.array_split(values, 7):
                analyzer.update(batch)
            errors.append(analyzer.result().result.expanded / result(values, outliers="none").result.expanded - 1)
    return 100 * max(map(abs, errors))


def comparisons(runs):
    for noise in ("white", "σ of 0.3 steps", "σ of 1 steps", "AR(1) 0.5", "AR(1) 0.9"):
        for count in (2, 5):
            for n in (20 if noise.startswith("AR") else 10, 100):
                yield Row(
                    f"{noise}, {count} × {n}: said to differ, %",
                    differing(draws(noise, count * n, runs), count),
                    high=6,
                )
    for noise, r, n, least in (("white", 0, 100, 87), ("AR(1) 0.8", 0.8, 1000, 73)):
        apart = np.repeat([0, 3.5 * math.sqrt(2) * signals.autoregressive_u(n, r)], n)
        found = differing((values + apart for values in draws(noise, 2 * n, runs)), 2)
        yield Row(f"{noise}, 2 × {n}, 3.5 standard deviations apart: found, %", found, least)


def wandering(runs):
    """Comparisons for which no bound is set."""
    cases = [("white + flicker", 2, 100), ("white + flicker", 2, 1000), ("flicker", 2, 100), ("flicker", 5, 100)]
    for noise, count, n in [*cases, ("AR(1) 0.9", 2, 100), ("AR(1) 0.9", 2, 10), ("white", 2, 100)]:
        found = verdicts(draws(noise, count * n, runs // 4), count)
        for verdict in ("differ", "undecided"):
            yield Row(f"{noise}, {count} × {n}: {verdict}, %", share(one == verdict for one in found))


def alarms(runs):
    counts = [messages(values) for values in draws("white + flicker", 50_000, runs // 10)]
    yield Row("white + flicker, 50,000 readings: mean number of messages", np.mean(counts), high=1.6)
    for noise, size, least in (("walk", 100, 95), ("white + flicker", 3, -math.inf), ("white + flicker", 1, -math.inf)):
        seq = np.arange(10_000)
        found = (Watch().update(values + size * (seq >= 7003), seq) for values in draws(noise, seq.size, runs // 10))
        told = share(any(abs(alarm.seq - 7003) <= 64 and not alarm.wander for alarm in each) for each in found)
        yield Row(f"{noise}, a step of {size}: announced, %", told, least)


def warnings(runs):
    for noise in ("white", "σ of 0.3 steps", "σ of 1 steps", "Student 10", "Student 5"):
        for n in (10, 30, 100, 1000):
            yield Row(f"{noise}, n = {n}: any warning, %", share(map(is_warned, draws(noise, n, runs))), high=10)


def stopping(runs):
    for noise, r, n in (("white", 0, 15), ("white", 0, 100), ("AR(1) 0.9", 0.9, 15), ("AR(1) 0.9", 0.9, 300)):
        target = stats.norm.isf(0.025) * signals.autoregressive_u(n, r)
        results = [stopped(values, target) for values in draws(noise, 5000, runs // 5)]
        yield Row(f"{noise}, a target that {n} readings meet: covered at the stop, %", holding_zero(results), 91)
        yield Row(f"{noise}, a target that {n} readings meet: median readings", np.median([one.n for one in results]))
    reachable = stats.norm.isf(0.025) * signals.autoregressive_u(5000, 0.9)
    for noise, target, bounds in (("AR(1) 0.9", reachable, (-math.inf, 5)), ("white + flicker", 0.1, (90,))):
        results = (stopped(values, target) for values in draws(noise, 30_000, runs // 50))
        given_up = share(one.result.expanded > target and one.n < 29_000 for one in results)
        yield Row(f"{noise}, a target of {target:.2g}: given up, %", given_up, *bounds)


def logs(folder):
    for name, period in LOGS.items():
        values = np.loadtxt(folder / f"{name}.txt.gz")
        for n in (100, 1000):
            pairs = [values[start : start + 2 * n] for start in range(0, values.size - 2 * n + 1, n)]
            yield Row(f"{name}, n = {n}: neighbours agree, of {len(pairs)} pairs, %", neighbours_agree(pairs))
            plain = neighbours_agree(pairs, independent=True)
            yield Row(f"{name}, n = {n}: the same with --independent, %", plain)
        yield Row(f"{name}, n = 1000: any warning, %", share(is_warned(pair[:1000]) for pair in pairs))
        yield Row(f"{name}: messages", messages(values))
        stability = result(values, Spacing(period)).stability
        floor = stability.floor
        yield Row(f"{name}: the floor, after {floor.seconds:.3g} s, in nV", floor.deviation * 1e9)
        if "reference" in name:
            fall = sum(alarm.size for alarm in stability.alarms if alarm.seq == FALL)
            yield Row(f"{name}: the fall that is announced, in µV", -1e6 * fall, 31, 38)


def main():
    reports = {each.__name__: each for each in (intervals, comparisons, wandering, alarms, warnings, stopping, logs)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("reports", nargs="*", default=list(reports))
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--logs", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data" / "noise")
    arguments, missed = parser.parse_args(), False
    for name in arguments.reports:
        if name == "logs" and not arguments.logs.is_dir():
            print(f"The real logs are not measured, as {arguments.logs} is not there. Give --logs.")
            continue
        for title, figure, low, high in reports[name](arguments.logs if name == "logs" else arguments.runs):
            bounds = " ".join(f"{sign} {bound:g}" for sign, bound in (("≥", low), ("≤", high)) if math.isfinite(bound))
            missed |= not low <= figure <= high
            print(f"{title:78}{figure:8.4g}  {bounds}{'' if low <= figure <= high else '  MISSED'}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
