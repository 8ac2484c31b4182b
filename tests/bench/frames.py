"""Data frames: spoor beside pandas and polars, on the same files. An argument gives the number of rows."""

import importlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# What each task is called, and how pandas and polars do it. spoor's side is BenchmarkFrame in lib/table.
TASKS = {
    "csv": (
        "Read CSV",
        "peer.read_csv('fixes.csv', parse_dates=['time'])",
        "peer.read_csv('fixes.csv', try_parse_dates=True)",
    ),
    "parquet": ("Read Parquet", "peer.read_parquet('fixes.parquet')", "peer.read_parquet('fixes.parquet')"),
    "filter": (
        "Filter",
        "fixes[(fixes.temperature > 20) & (fixes.x < 0)]",
        "fixes.filter((peer.col('temperature') > 20) & (peer.col('x') < 0))",
    ),
    "few": (
        "1,000 groups",
        "fixes.groupby('id').temperature.agg(['size', 'mean'])",
        "fixes.group_by('id').agg(peer.len(), peer.mean('temperature')).sort('id')",
    ),
    "many": (
        "A group per 10 rows",
        "fixes.groupby('cell').temperature.agg(['size', 'mean'])",
        "fixes.group_by('cell').agg(peer.len(), peer.mean('temperature')).sort('cell')",
    ),
    "sort": ("Sort", "fixes.sort_values('x')", "fixes.sort('x')"),
    "join": (
        "Join",
        "fixes.merge(peer.read_parquet('animals.parquet'), on='id', how='left')",
        "fixes.join(peer.read_parquet('animals.parquet'), on='id', how='left', maintain_order='left')",
    ),
}
PEER = """
import time, {name} as peer
if {loaded}:
    fixes = peer.read_parquet("fixes.parquet")
start, cpu = time.perf_counter_ns(), time.process_time_ns()
result = {code}
print(time.perf_counter_ns() - start, "ns/op", time.process_time_ns() - cpu, "cpu-ns/op", len(result), "rows")
"""


def write(rows: int) -> None:
    """Write invented fixes in no order, and their animals, into the current folder."""
    numpy, polars = importlib.import_module("numpy"), importlib.import_module("polars")
    random = numpy.random.default_rng(1)
    ids = polars.Series([f"animal{k}" for k in range(1000)])
    fixes = polars.DataFrame(
        {
            "id": ids.gather(random.integers(0, 1000, rows)),
            "cell": random.integers(0, rows // 10, rows),
            "time": (random.integers(1_500_000_000, 1_700_000_000, rows) * 1000).astype("datetime64[ms]"),
            "x": random.normal(0, 5000, rows).round(2),
            "y": random.normal(0, 5000, rows).round(2),
            "temperature": random.normal(20, 5, rows).round(1),
        }
    )
    fixes.write_csv("fixes.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    fixes.write_parquet("fixes.parquet", compression="snappy", use_pyarrow=True)
    animals = {"id": ids, "sex": random.choice(["F", "M"], 1000), "mass": random.normal(500, 50, 1000)}
    polars.DataFrame(animals).write_parquet("animals.parquet")


def measure(command: list[str], folder: str) -> tuple[float, float, float, float]:
    """Run one task in a process of its own; return its seconds, processor seconds, peak MiB and rows."""
    environment = {**os.environ, "SPOOR_BENCH_DIR": folder}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    found = re.search(r"(\d+) ns/op\s+(\d+) cpu-ns/op\s+([\d.]+) rows", output)
    if status != 0 or found is None:
        raise RuntimeError(f"{command[0]} failed:\n{output}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return int(found[1]) / 1e9, int(found[2]) / 1e9, peak, float(found[3])


def main(rows: int) -> None:
    """Print each program's time and memory for each task."""
    with tempfile.TemporaryDirectory() as folder:
        binary = f"{folder}/table.test"
        subprocess.run(["go", "test", "-c", "-o", binary, "./lib/table"], cwd=ROOT, check=True)
        subprocess.run([sys.executable, Path(__file__).resolve(), "write", str(rows)], cwd=folder, check=True)
        print(f"Frames of {rows:,} rows, on {os.cpu_count()} cores: seconds, processor seconds, MiB at the peak")
        print(f"  {'':<20}{'pandas':>21}{'polars':>21}{'spoor':>21}")
        for task, (title, pandas, polars) in TASKS.items():
            loaded = task not in ("csv", "parquet")
            results = [
                measure([sys.executable, "-c", PEER.format(name="pandas", code=pandas, loaded=loaded)], folder),
                measure([sys.executable, "-c", PEER.format(name="polars", code=polars, loaded=loaded)], folder),
                measure([binary, "-test.run=^$", f"-test.bench=Frame/{task}$", "-test.benchtime=1x"], folder),
            ]
            if len({result[3] for result in results}) != 1:
                raise RuntimeError(f"{title}: the numbers of rows differ: {results}")
            print(f"  {title:<20}" + "".join(f"{r[0]:9.2f}{r[1]:6.2f}{r[2]:6.0f}" for r in results), flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write(int(sys.argv[2]))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 10_000_000)
