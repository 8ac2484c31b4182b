"""Numerical loops in a cell, beside bare yaegi and CPython.

The functions are those of kernel/cell/testdata/loops.go.
"""

import math
import re
import subprocess
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 3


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
    state, s = State(), 0.0
    for x in series(20_000):
        s += state.update(x)
    return s


def counts() -> float:
    visits: dict[int, int] = {}
    for i in range(50_000):
        key = i * i % 1000
        visits[key] = visits.get(key, 0) + 1
    return len(visits)


LOOPS: dict[str, Callable[[], float]] = {
    "sum": total,
    "logLik": log_lik,
    "cholesky": cholesky,
    "fib": lambda: fibonacci(22),
    "closure": closure,
    "kalman": kalman,
    "counts": counts,
}


def main() -> None:
    """Print the best round of each loop, in milliseconds."""
    command = ["go", "test", "./kernel/cell", "-run", "^$", "-bench", "Loops", "-benchtime", "10x", f"-count={ROUNDS}"]
    output = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout

    def best(name: str, interpreter: str) -> float:
        return min(int(ns) for ns in re.findall(rf"Loops/{name}/{interpreter}\S*\s+\d+\s+(\d+) ns/op", output)) / 1e6

    print(f"{'Loop, ms':<10}{'spoor':>8}{'yaegi':>8}{'CPython':>9}{'spoor / yaegi':>15}")
    for name, loop in LOOPS.items():
        ours, bare = best(name, "spoor"), best(name, "yaegi")
        python = min(timeit.repeat(loop, number=10, repeat=ROUNDS)) * 100
        print(f"{name:<10}{ours:8.1f}{bare:8.1f}{python:9.1f}{ours / bare:15.2f}")


if __name__ == "__main__":
    main()
