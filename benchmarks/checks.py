"""How often the checks object to good series, and how soon they find a real change. The tests run a short form.

python benchmarks/checks.py [--runs 1000] [--seed 1] [monitor] [changes] [series]
python benchmarks/checks.py speed
"""

import argparse
import math
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.signals import autoregressive
from daq.metrology import Sample, analyze, compare
from daq.metrology.checks.watch import Watch

SEED = 1
GOOD = 2000  # readings before a change
SIGNALS = {
    "white noise": {},
    "correlation 0.8": {"correlation": 0.8},
    "σ of 0.3 steps": {"steps": 0.3},
    "σ of 1 step": {"steps": 1},
    "σ of 3 steps": {"steps": 3},
}
CHANGES = {
    "step of 1 σ": ("shift", lambda after: after + 1),
    "step of 5 σ": ("shift", lambda after: after + 5),
    "drift of 1 σ in 1,000 readings": ("drift", lambda after: after + np.arange(after.size) / 1000),
    "drift of 1 σ in 100 readings": ("drift", lambda after: after + np.arange(after.size) / 100),
    "doubled spread": ("spread", lambda after: 2 * after),
    "halved spread": ("spread", lambda after: after / 2),
}


def good_series(rng, n, correlation=0.0, steps=None, spikes=0.0):
    """A steady value under normal noise with σ = 1, first-order autoregressive.

    With `steps`, σ is so many display steps of 0.01, and the true value lies anywhere between two of them.
    """
    values = autoregressive(rng, n, correlation)
    if spikes:
        values += (rng.random(n) < spikes) * rng.choice([-50, 50], n)
    return values if steps is None else np.round(12.3 + 0.01 * (rng.random() + steps * values), 2)


def uniform(rng, n):
    return np.round(12.3 + rng.uniform(-0.05, 0.05, n), 2)


def two_humped(rng, n):
    """Two equal humps, 3 σ apart."""
    return np.round(12.3 + 0.02 * (rng.normal(size=n) + rng.choice([-1.5, 1.5], n)), 2)


def shares(objections, runs, n, draw=good_series, seed=SEED, **signal):
    """The share of seeded series that meets each of the objections."""
    rng = np.random.default_rng([seed, n])
    return np.mean([objections(draw(rng, n, **signal)) for _ in range(runs)], axis=0)


def alarms_in(values, **options):
    """Those announced, and those folded into the wander."""
    return Watch(**options).update(values, np.arange(values.size))


def raises_alarm(values):
    return bool(alarms_in(values))


def checks_object(values):
    """Whether the default analysis finds gross errors, a distribution that is not normal, and instability."""
    result = analyze(values)
    return (
        bool(result.outliers),
        bool(result.normality and result.normality.passed is False),
        not result.stability.stable,
    )


def first_alarms(change, runs, seed=SEED, **signal):
    """For each run, the first alarm in the 3,000 readings after the change, or None."""
    rng = np.random.default_rng([seed, GOOD])
    found = []
    for _ in range(runs):
        values = good_series(rng, GOOD + 3000, **signal)
        values[GOOD:] = CHANGES[change][1](values[GOOD:])
        found.append(
            next((alarm for alarm in alarms_in(values) if alarm.detected_at >= GOOD and not alarm.wander), None)
        )
    return found


def delay(alarms, share=0.5):
    """The readings it took to find the change in this share of the runs."""
    delays = [alarm.detected_at + 1 - GOOD if alarm else math.inf for alarm in alarms]
    return np.quantile(delays, share, method="higher")


def row(*cells):
    texts = (f"{100 * cell:.1f} %" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def monitor(runs, seed):
    row("Signal", "Readings", "Runs", "With a false alarm")
    harder = {f"correlation {r}": {"correlation": r} for r in (0.95, 0.99)} | {"1 % spikes of 50 σ": {"spikes": 0.01}}
    for title, signal in (SIGNALS | harder).items():
        row(title, "20,000", runs, shares(raises_alarm, runs, 20_000, seed=seed, **signal))
    for title, signal in list(SIGNALS.items())[:3]:
        row(title, "1,000,000", runs // 10, shares(raises_alarm, runs // 10, 10**6, seed=seed, **signal))


def changes(runs, seed):
    row("Change", "Found", "Median delay", "90 % within", "Named rightly")
    cases = [(change, 0.0) for change in CHANGES] + [("step of 1 σ", 0.8), ("step of 5 σ", 0.8)]
    for change, correlation in cases:
        alarms = first_alarms(change, runs, seed, correlation=correlation)
        kinds = Counter(alarm.kind for alarm in alarms if alarm)
        title = f"{change}, correlation {correlation}" if correlation else change
        delays = (f"{delay(alarms, share):.0f}" for share in (0.5, 0.9))
        row(title, kinds.total() / runs, *delays, kinds[CHANGES[change][0]] / kinds.total())


def series(runs, seed):
    row("Signal", "n", "Gross errors", "Not normal", "Not stable")
    for title, signal in SIGNALS.items():
        for n in (20, 100, 1000):
            row(title, n, *shares(checks_object, runs, n, seed=seed, **signal))
    for draw in (uniform, two_humped):
        row(draw.__name__.replace("_", "-"), 1000, *shares(checks_object, runs // 4, 1000, draw, seed))


def speed(_runs, seed):
    values = good_series(np.random.default_rng(seed), 10**7)
    compare([Sample(values[:1000])], split=2)  # loads SciPy

    def timed(title, n, work):
        start = time.process_time()
        work(values[:n])
        print(f"{title}: {(time.process_time() - start) / n * 1e6:.3f} µs of processor time a reading", flush=True)

    def stream(readings, size):
        watcher, seq = Watch(), np.arange(size)
        for batch in readings.reshape(-1, size):
            watcher.update(batch, seq)

    for size in (10, 1000, 10_000, 50_000):
        timed(f"monitor, batches of {size:,}", min(5000 * size, values.size), partial(stream, size=size))
    for n in (10**6, 10**7):
        timed(f"analysis of {n:,} readings", n, analyze)
        timed("comparison of their halves", n, lambda x: compare([Sample(half) for half in np.split(x, 2)]))


if __name__ == "__main__":
    reports = {report.__name__: report for report in (monitor, changes, series, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("reports", nargs="*", default=list(reports)[:-1])
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    for name in arguments.reports:
        reports[name](arguments.runs, arguments.seed)
        print()
