"""Processor time of the analysis of long series, and of the running analysis: python -m benchmarks.analysis"""

import time
from dataclasses import replace

import numpy as np

from benchmarks import signals
from daq.metrology import Options, StreamingAnalyzer, analyze
from daq.metrology.inputs.options import METHODS

TRUE_VALUE = 10.0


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
    analyze(signals.autoregressive(rng, 1000, 0.99), options)  # loads SciPy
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
    analyzer = analyzers[False]
    digests = seconds(lambda: [(analyzer.update([TRUE_VALUE]), analyzer.digest().to_dict()) for _ in range(1000)])
    print(f"\none more reading and a digest: {digests:.2f} ms")


if __name__ == "__main__":
    report_speed()
