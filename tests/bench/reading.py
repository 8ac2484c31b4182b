"""Reading a Movebank CSV of a million rows: spoor beside pandas, on the same file."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROWS = 1_000_000
ROUNDS = 3
PANDAS = """
import sys, time, pandas
start = time.perf_counter()
frame = pandas.read_csv(sys.argv[1], parse_dates=["timestamp"])
assert frame["timestamp"].dtype.kind == "M"
print(round((time.perf_counter() - start) * 1e9), "ns/op")
"""


def measure(command: list[str], folder: str) -> tuple[float, float]:
    """Run a process that reads the file once; return its seconds and its peak MiB."""
    environment = {**os.environ, "SPOOR_BENCH_DIR": folder}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    found = re.search(r"(\d+) ns/op", output)
    if status != 0 or found is None:
        raise RuntimeError(f"{command[0]} failed:\n{output}")
    return int(found[1]) / 1e9, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    """Print each reader's best time and its memory. Ours also sorts and projects."""
    with tempfile.TemporaryDirectory() as folder:
        binary = f"{folder}/lib.test"
        subprocess.run(["go", "test", "-c", "-o", binary, "./lib"], cwd=ROOT, check=True)
        for columns in (13, 28):
            chosen = f"-test.bench=ReadTracks/columns={columns}/rows={ROWS}$"
            ours = [binary, "-test.run=^$", chosen, "-test.benchtime=1x"]
            measure(ours, folder)  # writes the file
            peer = [sys.executable, "-c", PANDAS, f"{folder}/movebank-{columns}-{ROWS}.csv"]
            print(f"Reading {ROWS:,} Movebank rows of {columns} columns, on {os.cpu_count()} cores")
            for name, command in (("pandas", peer), ("spoor", ours)):
                seconds, memory = min(measure(command, folder) for _ in range(ROUNDS))
                print(f"  {name:<8}{seconds:6.2f} s {memory:6.0f} MiB at the peak")


if __name__ == "__main__":
    main()
