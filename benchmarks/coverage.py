"""How often the analyzer's 95 % intervals hold the true value, and how fast it is.

python benchmarks/coverage.py [--runs 2000]     seeded coverage simulations
python benchmarks/coverage.py --speed           processor time of long series and of streaming
"""

import argparse
import time
from dataclasses import replace

import numpy as np
from scipy import signal

from daq.metrology import Options, StreamingAnalyzer, analyze
from daq.metrology.inputs.options import METHODS

TRUE_VALUE = 10.0
CORRELATIONS = (0.0, 0.5, 0.9)


def noise(rng, n, lag1):
    """Stationary first-order autoregressive noise of unit standard deviation."""
    shocks = rng.standard_normal(n)
    shocks[1:] *= np.sqrt(1 - lag1**2)
    return signal.lfilter([1], [1, -lag1], shocks)


def coverage(options, lag1, runs, n=1000):
    """The share of runs whose interval holds the true value. Each run draws a bias uniformly within the limit."""
    rng = np.random.default_rng([n, round(10 * lag1)])
    held = 0
    for _ in range(runs):
        bias = rng.uniform(-1, 1) * (options.accuracy or 0)
        result = analyze(TRUE_VALUE + bias + noise(rng, n, lag1), options)
        held += abs(result.mean - TRUE_VALUE) <= result.result.expanded
    return held / runs


def report_coverage(runs):
    rows = [
        ("type A, default", Options(), 1000),
        ("type A, --independent", Options(independent=True), 1000),
        ("convolution, limit 0.2 σ", Options(accuracy=0.2, method="convolution"), 1000),
        ("type A, default", Options(), 100),
        ("type A, default", Options(), 20),
    ]
    print(f"{'interval':28}{'n':>6}" + "".join(f"{f'r = {lag1}':>10}" for lag1 in CORRELATIONS))
    for title, options, n in rows:
        shares = (coverage(options, lag1, runs, n) for lag1 in CORRELATIONS)
        print(f"{title:28}{n:6}" + "".join(f"{100 * share:8.1f} %" for share in shares), flush=True)


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def stream(analyzer, batches, defer):
    ranges, seq = np.full(batches.shape[1], 10.0), np.arange(batches.size).reshape(batches.shape)
    for batch, numbers in zip(batches, seq, strict=True):
        analyzer.update(batch, ranges, numbers, defer=defer)


def report_speed():
    rng = np.random.default_rng(1)
    options = Options(accuracy="35 ppm + 5 ppm range", range=10)
    analyze(noise(rng, 1000, 0.99), options)  # loads SciPy
    white = TRUE_VALUE + 2e-5 * rng.standard_normal(10**7)
    kinds = {
        "quantised": lambda n: white[:n].round(6),
        "unrounded": lambda n: white[:n],
        "drifting": lambda n: white[:n] + np.linspace(0, 1e-4, n),
    }
    print(f"{'full analysis':28}{'1,000,000':>12}{'10,000,000':>12}")
    for method, kind in [*((method, "quantised") for method in METHODS), ("gum", "unrounded"), ("gum", "drifting")]:
        times = (seconds(analyze, kinds[kind](n), replace(options, method=method)) for n in (10**6, 10**7))
        print(f"{f'{method}, {kind}':28}" + "".join(f"{spent:10.2f} s" for spent in times), flush=True)

    print(f"\n{'streaming, µs a reading':28}{'deferred':>12}{'at once':>12}")
    for size in (10, 100, 1000, 50_000):
        batches = white[: min(size * 10_000, 2 * 10**6)].round(6).reshape(-1, size)
        analyzers = {defer: StreamingAnalyzer(options, unit="V") for defer in (True, False)}
        times = (seconds(stream, analyzer, batches, defer) for defer, analyzer in analyzers.items())
        print(f"{f'batches of {size:,}':28}" + "".join(f"{spent / batches.size * 1e6:12.3f}" for spent in times))
    digests = seconds(lambda: [analyzers[False].digest().to_dict() for _ in range(1000)])
    print(f"\ndigest().to_dict(): {digests:.2f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--speed", action="store_true")
    arguments = parser.parse_args()
    if arguments.speed:
        report_speed()
    else:
        report_coverage(arguments.runs)
