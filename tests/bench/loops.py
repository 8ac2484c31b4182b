"""Numerical loops in a cell, beside compiled Go, CPython, NumPy and, if it is installed, Numba.

The functions are those of kernel/cell/testdata/loops.go.
"""

import importlib.util
import math
import random
import re
import statistics
import subprocess
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 30
Loop = Callable[[], float]


def total() -> float:
    s = 0.0
    for i in range(100_000):
        s += i * 0.5
    return s


def series(n: int) -> list[float]:
    return [math.sin(i) for i in range(n)]


def log_lik() -> float:
    ll, sigma = 0.0, 1.5
    for x in series(50_000):
        ll -= 0.5 * x * x / (sigma * sigma) + math.log(sigma)
    return ll


def cholesky() -> float:
    n = 80
    lower = [[0.0] * n for _ in range(n)]
    for i in range(n):
        for j in range(i + 1):
            s = math.exp((j - i) / 10)
            for k in range(j):
                s -= lower[i][k] * lower[j][k]
            lower[i][j] = math.sqrt(s) if i == j else s / lower[j][j]
    return lower[-1][-1]


def fibonacci(n: int) -> int:
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def fib() -> float:
    return fibonacci(22)


def closure() -> float:
    def matern(lag: float, p: list[float]) -> float:
        r = math.sqrt(3) * lag / p[0]
        return (1 + r) * math.exp(-r)

    s, p = 0.0, [1000.0]
    for i in range(20_000):
        s += matern(float(i), p)
    return s


@dataclass
class State:
    mean: float = 0.0
    variance: float = 0.0

    def update(self, x: float) -> float:
        self.variance += 0.1
        gain, residual = self.variance / (self.variance + 1), x - self.mean
        self.mean += gain * residual
        self.variance *= 1 - gain
        return residual * residual


def kalman() -> float:
    state, s = State(0.0, 0.0), 0.0
    for x in series(20_000):
        s += state.update(x)
    return s


def counts() -> float:
    visits = {0: 0}
    for i in range(50_000):
        key = i * i % 1000
        visits[key] = visits.get(key, 0) + 1
    return len(visits)


def agents() -> float:
    x, y, heading, cx, cy = [0.0] * 100, [0.0] * 100, [0.0] * 100, 0.0, 0.0
    for _ in range(200):
        sx, sy = 0.0, 0.0
        for i in range(100):
            heading[i] += 0.3 * random.gauss(0.0, 1.0)
            x[i] += math.cos(heading[i]) + 0.01 * (cx - x[i])
            y[i] += math.sin(heading[i]) + 0.01 * (cy - y[i])
            sx, sy = sx + x[i], sy + y[i]
        cx, cy = sx / 100, sy / 100
    return math.hypot(cx, cy)


MOVE = ((0.8, 0.1, 0.1), (0.2, 0.7, 0.1), (0.1, 0.3, 0.6))
RATES = (0.5, 1.0, 3.0)


def forward() -> float:
    alpha, ll = [1.0, 0.0, 0.0], 0.0
    for t in range(10_000):
        ahead, step, whole = [0.0, 0.0, 0.0], t % 17 / 5, 0.0
        for j, rate in enumerate(RATES):
            for i in range(3):
                ahead[j] += alpha[i] * MOVE[i][j]
            ahead[j] *= rate * math.exp(-rate * step)
            whole += ahead[j]
        for j in range(3):
            alpha[j] = ahead[j] / whole
        ll += math.log(whole)
    return ll


def stencil() -> float:
    n = 100
    u, v = [0.0] * (n * n), [0.0] * (n * n)
    u[n * n // 2 + n // 2] = 1.0
    for _ in range(20):
        for i in range(1, n - 1):
            for j in range(1, n - 1):
                k = i * n + j
                v[k] = u[k] + 0.2 * (u[k - 1] + u[k + 1] + u[k - n] + u[k + n] - 4 * u[k])
        u, v = v, u
    return u[n * n // 2 + n // 2]


def cauchy(x: float) -> float:
    return 1 / (1 + x * x)


def simpson(a: float, b: float, fa: float, fm: float, fb: float, tolerance: float) -> float:
    m = (a + b) / 2
    left, right = cauchy((a + m) / 2), cauchy((m + b) / 2)
    coarse, fine = (b - a) / 6 * (fa + 4 * fm + fb), (b - a) / 12 * (fa + 4 * left + 2 * fm + 4 * right + fb)
    if abs(fine - coarse) < tolerance:
        return fine
    return simpson(a, m, fa, left, fm, tolerance / 2) + simpson(m, b, fm, right, fb, tolerance / 2)


def quadrature() -> float:
    return simpson(0.0, 100.0, cauchy(0.0), cauchy(50.0), cauchy(100.0), 1e-13)


def numpy_closure() -> float:
    r = math.sqrt(3) * np.arange(20_000) / 1000
    return float(np.sum((1 + r) * np.exp(-r)))


def numpy_cholesky() -> float:
    return float(np.linalg.cholesky(np.exp(-abs(np.arange(80)[:, None] - np.arange(80)) / 10))[-1, -1])


def numpy_agents() -> float:
    draws, heading, place = np.random.default_rng(1), np.zeros(100), np.zeros(100, complex)
    for _ in range(200):
        heading += 0.3 * draws.normal(size=100)
        place += np.exp(1j * heading) + 0.01 * (place.mean() - place)
    return float(abs(place.mean()))


def numpy_forward() -> float:
    move, rates, alpha, ll = np.array(MOVE), np.array(RATES), np.array([1.0, 0.0, 0.0]), 0.0
    for density in rates * np.exp(-rates * (np.arange(10_000)[:, None] % 17 / 5)):
        alpha = alpha @ move * density
        whole = alpha.sum()
        alpha /= whole
        ll += math.log(whole)
    return ll


def numpy_stencil() -> float:
    u = np.zeros((100, 100))
    u[50, 50] = 1
    for _ in range(20):
        u[1:-1, 1:-1] += 0.2 * (u[1:-1, :-2] + u[1:-1, 2:] + u[:-2, 1:-1] + u[2:, 1:-1] - 4 * u[1:-1, 1:-1])
    return float(u[50, 50])


# Each loop in plain Python, and in NumPy if it can be written with arrays.
LOOPS: dict[str, tuple[Loop, Loop | None]] = {
    "sum": (total, lambda: float(np.sum(np.arange(100_000) * 0.5))),
    "logLik": (log_lik, lambda: float(-np.sum(0.5 * np.sin(np.arange(50_000)) ** 2 / 1.5**2 + math.log(1.5)))),
    "cholesky": (cholesky, numpy_cholesky),
    "fib": (fib, None),
    "closure": (closure, numpy_closure),
    "kalman": (kalman, None),
    "counts": (counts, lambda: np.count_nonzero(np.bincount(np.arange(50_000) ** 2 % 1000)) * 1.0),
    "agents": (agents, numpy_agents),
    "forward": (forward, numpy_forward),
    "stencil": (stencil, numpy_stencil),
    "quadrature": (quadrature, None),
}


def best(loop: Loop | None) -> float:
    """Return the best round in milliseconds of processor time."""
    return min(timeit.repeat(loop, timer=time.thread_time, number=1, repeat=ROUNDS)) * 1000 if loop else math.nan


def with_numba() -> dict[str, tuple[float, float]]:
    """Return each loop's best round and the processor time of its first. It replaces the helpers for good."""
    if importlib.util.find_spec("numba") is None:
        return {}
    numba: Any = importlib.import_module("numba")
    for helper in (series, fibonacci, cauchy, simpson):
        globals()[helper.__name__] = numba.njit(helper)
    fields = {"mean": numba.float64, "variance": numba.float64}

    def start(self: State, mean: float, variance: float) -> None:
        self.mean, self.variance = mean, variance

    globals()["State"] = numba.experimental.jitclass(fields)(
        type("State", (), {"__init__": start, "update": State.update})
    )
    numba.njit(lambda: 0)()  # Numba's own start is not counted
    times = {}
    for name, (loop, _) in LOOPS.items():
        compiled, began = numba.njit(loop), time.process_time()
        compiled()
        first = (time.process_time() - began) * 1000
        times[name] = best(compiled), first
    return times


def main() -> None:
    """Print the best round of each loop, in milliseconds."""
    benchmarks = "Loops/./native|Loops/./compiled|FirstRun"
    command = ["go", "test", "./kernel/cell", "-run", "^$", "-bench", benchmarks, f"-benchtime={10 * ROUNDS}x"]
    output = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout

    def go(name: str, unit: str = "best-ns") -> float:
        return float(re.findall(rf"Benchmark{name}\b.*?(\S+) {unit}", output)[0]) / 1e6

    rows = {}
    for name, (plain, arrays) in LOOPS.items():
        if name != "agents":  # its random numbers differ
            want = go(f"Loops/{name}/native", "result") * 1e6
            assert all(math.isclose(loop(), want, rel_tol=1e-3) for loop in (plain, arrays) if loop), name
        rows[name] = [
            *(go(f"Loops/{name}/{way}") for way in ("native", "compiled")),
            best(plain),
            best(arrays),
        ]
    numba = with_numba()
    headings = ["cell", "Go", "CPython", "NumPy", "Numba", "its first", "cell / Go"]
    print(f"{'Loop, ms':<11}" + "".join(f"{heading:>10}" for heading in headings))
    for name, row in rows.items():
        print(
            f"{name:<11}" + "".join(f"{ms:10.3g}" for ms in [*row, *numba.get(name, [math.nan] * 2), row[0] / row[1]])
        )
    print(f"cell / Go, geometric mean: {statistics.geometric_mean(row[0] / row[1] for row in rows.values()):.2f}")
    print(f"The first run of sum in a cell: {go('FirstRun/loop'):.2g} ms")


if __name__ == "__main__":
    main()
