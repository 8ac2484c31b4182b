"""Dense Cholesky factorisation: spoor beside OpenBLAS through SciPy, on the same cores."""

import importlib
import os
import re
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIZES = (1000, 3000)
ROUNDS = 5
SECONDS_A_ROUND = 0.3


def ours(n: int) -> dict[str, float]:
    """Return the best round's seconds for each kernel that this processor can run."""
    command = [
        *("go", "test", "./lib/internal/linalg", "-run", "^$"),
        *("-bench", f"Cholesky/n={n}$"),
        *("-benchtime", f"{SECONDS_A_ROUND}s", "-count", str(ROUNDS)),
    ]
    output = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True)
    best: dict[str, float] = {}
    line = r"n=\d+/(portable|NEON|AVX2|AVX-512)\S*\s+\d+\s+(\d+) ns/op"
    for kernel, nanoseconds in re.findall(line, output.stdout):
        best[kernel] = min(best.get(kernel, float("inf")), int(nanoseconds) / 1e9)
    return best


def openblas(n: int) -> float:
    """Return the best round's seconds for LAPACK's dpotrf, on the same kind of matrix."""
    numpy = importlib.import_module("numpy")
    lapack = importlib.import_module("scipy.linalg.lapack")
    times = 50 * numpy.random.default_rng(1).random(n)
    matrix = 1 / (1 + numpy.subtract.outer(times, times) ** 2) + 0.1 * numpy.eye(n)
    matrix = numpy.asfortranarray(matrix)
    factor = matrix.copy(order="F")
    rounds = []
    for _ in range(ROUNDS):
        calls, start = 0, time.perf_counter()
        while (elapsed := time.perf_counter() - start) < SECONDS_A_ROUND:
            numpy.copyto(factor, matrix)
            _, info = lapack.dpotrf(factor, lower=True, clean=False, overwrite_a=True)
            if info != 0:
                raise RuntimeError(f"dpotrf failed at row {info}")
            calls += 1
        rounds.append(elapsed / calls)
    return min(rounds)


def openblas_avx2(n: int) -> float:
    """Return the same with OpenBLAS held to its AVX2 kernels, which takes a process of its own."""
    command = [sys.executable, "-c", f"import cholesky; print(cholesky.openblas({n}))"]
    held = {**os.environ, "OPENBLAS_CORETYPE": "Haswell"}
    return float(subprocess.run(command, cwd=Path(__file__).parent, env=held, check=True, capture_output=True).stdout)


def main() -> None:
    """Print both speeds at each size."""
    # These can hold OpenBLAS to older kernels. It reads them when NumPy is first imported.
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    for n in SIZES:
        gigaflop = n**3 / 3 / 1e9
        kernels = ours(n)
        peer = openblas(n)
        print(f"Cholesky, n = {n:,}, on {os.cpu_count()} cores")
        print(f"  {'OpenBLAS':<16}{peer * 1e3:8.1f} ms {gigaflop / peer:6.1f} GFLOP/s")
        if "AVX-512" in kernels:
            narrow = openblas_avx2(n)
            print(f"  {'OpenBLAS, AVX2':<16}{narrow * 1e3:8.1f} ms {gigaflop / narrow:6.1f} GFLOP/s")
        for kernel, seconds in kernels.items():
            print(
                f"  {'spoor, ' + kernel:<16}{seconds * 1e3:8.1f} ms"
                f" {gigaflop / seconds:6.1f} GFLOP/s {peer / seconds:6.0%} of its speed"
            )


if __name__ == "__main__":
    main()
