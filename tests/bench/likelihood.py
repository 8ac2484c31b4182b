"""One OUF likelihood of a million fixes on both axes: spoor beside celerite2."""

import importlib
import re
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXES = 1_000_000
ROUNDS = 7
HOUR = 3600.0
# The model and the sampling of BenchmarkOUFLikelihood in lib/fit_bench_test.go.
TAU_H, TAU_F, VARIANCE = 120 * HOUR, HOUR, 1e6
JITTER = {"regular": 0.0, "uneven": 0.9 * HOUR}


def ours(sampling: str) -> float:
    """Return the best round's seconds for lib.LogLikelihood, which also estimates the mean."""
    command = [
        *("go", "test", "./lib", "-run", "^$", "-bench", f"OUFLikelihood/n={FIXES}/{sampling}"),
        *("-benchtime", "1x", "-count", str(ROUNDS)),
    ]
    output = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True)
    return min(int(found) for found in re.findall(r"(\d+) ns/op", output.stdout)) / 1e9


def peer(sampling: str) -> float:
    """Return the best round's seconds for one factorisation and the likelihood of each axis."""
    numpy = importlib.import_module("numpy")
    celerite2 = importlib.import_module("celerite2")
    random = numpy.random.default_rng(1)
    times = HOUR * numpy.arange(FIXES) + JITTER[sampling] * random.random(FIXES)
    weight = VARIANCE / (TAU_H - TAU_F)
    slow = celerite2.terms.RealTerm(a=weight * TAU_H, c=1 / TAU_H)
    fast = celerite2.terms.RealTerm(a=-weight * TAU_F, c=1 / TAU_F)
    process = celerite2.GaussianProcess(slow + fast, t=times)
    axes = [process.dot_tril(random.standard_normal(FIXES)) for _ in range(2)]
    rounds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        process.compute(times)
        total = sum(process.log_likelihood(axis) for axis in axes)
        rounds.append(time.perf_counter() - start)
        if not numpy.isfinite(total):
            raise RuntimeError("celerite2 gave no likelihood")
    return min(rounds)


def main() -> None:
    """Print both speeds for each kind of sampling."""
    for sampling in JITTER:
        mine, theirs = ours(sampling), peer(sampling)
        print(f"OUF likelihood, {FIXES:,} {sampling} fixes, both axes")
        print(f"  {'celerite2':<12}{theirs * 1e9 / FIXES:7.1f} ns a fix")
        print(f"  {'spoor':<12}{mine * 1e9 / FIXES:7.1f} ns a fix, {theirs / mine:.1f} times as fast")


if __name__ == "__main__":
    main()
