"""The kernel beside ipykernel, through Jupyter's client: start, round trip, memory, and a slider's frame."""

import os
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager

SPOOR = os.environ.get("SPOOR", Path(__file__).resolve().parents[2] / "spoor")
TIMEOUT = 120

SLIDER = """import "context"
times := make([]float64, 2000)
for i := range times {
	times[i] = float64(i) * lib.Hour
}
display.Interact(func(ctx context.Context, p lib.Params) (any, error) {
	p["tauF"], p["variance"] = lib.Hour, 1e6
	animal, err := lib.Simulate(ctx, lib.OUF(), p, times, lib.SimulateOptions{Seed: 1})
	if err != nil {
		return nil, err
	}
	variogram, err := lib.Variogram(ctx, animal)
	if err != nil {
		return nil, err
	}
	return display.Panels(2, display.VariogramZoom(variogram, 30*lib.Day), display.Map(animal)), nil
}, display.Slider{Name: "tauH", Min: 2 * lib.Hour, Max: 30 * lib.Day, Log: true})"""


class Session:
    """A kernel that has just given its first reply."""

    def __init__(self, manager: KernelManager) -> None:
        began = time.perf_counter()
        manager.start_kernel(stderr=subprocess.DEVNULL)
        # ZeroMQ tries a closed port again only after 100 to 200 ms, which would be most of what is measured.
        while not listening(manager.shell_port):
            time.sleep(0.001)
        self.client: BlockingKernelClient = manager.client()
        self.client.start_channels(hb=False)
        self.client.kernel_info(reply=True, timeout=TIMEOUT)
        self.start = time.perf_counter() - began
        self.process = psutil.Process(manager.provisioner.pid)  # type: ignore[union-attr]
        self.client.wait_for_ready(TIMEOUT)

    def until_idle(self, request: str) -> list[dict[str, Any]]:
        contents: list[dict[str, Any]] = []
        while not contents or contents[-1].get("execution_state") != "idle":
            message = self.client.get_iopub_msg(timeout=TIMEOUT)
            if message["parent_header"].get("msg_id") == request:
                contents.append(message["content"])
        return contents

    def run(self, code: str) -> float:
        began = time.perf_counter()
        self.until_idle(self.client.execute(code))
        reply = self.client.get_shell_msg(timeout=TIMEOUT)["content"]
        assert reply["status"] == "ok", reply
        return time.perf_counter() - began

    def mebibytes(self) -> float:
        return float(self.process.memory_info().rss) / 2**20


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def session(name: str) -> Iterator[Session]:
    manager = KernelManager(kernel_name=name)
    try:
        started = Session(manager)
        yield started
        started.client.stop_channels()
    finally:
        manager.shutdown_kernel(now=True)


def measure(name: str) -> dict[str, float]:
    starts, firsts = [], []
    for _ in range(7):
        with session(name) as s:
            starts.append(s.start)
            firsts.append(s.run("1+1"))
    with session(name) as s:
        s.run("1+1")
        time.sleep(2)
        idle = s.mebibytes()
        trips = [s.run("1+1") for _ in range(300)]
    return {
        "start to first reply (ms)": 1000 * statistics.median(starts),
        "first cell (ms)": 1000 * statistics.median(firsts),
        "round trip of 1+1 (ms)": 1000 * statistics.median(trips),
        "memory when idle (MiB)": idle,
    }


def long_session() -> None:
    with session("spoor") as s:
        s.run("x := 0")
        for thousand in range(1, 11):
            trips = [s.run(f"x := x + {i}\nx") for i in range(1000)]
            if thousand in (1, 5, 10):
                print(
                    f"after {thousand:2},000 cells: {1000 * statistics.median(trips):.2f} ms, {s.mebibytes():.0f} MiB"
                )


def slider_frames() -> None:
    with session("spoor") as s:
        published = s.until_idle(s.client.execute(SLIDER))
        (slider,) = (c["comm_id"] for c in published if "base" in c.get("data", {}).get("state", {}))
        frames = []
        for day in range(1, 30):
            data = {"method": "update", "state": {"value": day * 86400}}
            move = s.client.session.msg("comm_msg", {"comm_id": slider, "data": data})
            began = time.perf_counter()
            s.client.shell_channel.send(move)
            assert any("image/png" in c.get("data", {}) for c in s.until_idle(move["header"]["msg_id"]))
            frames.append(time.perf_counter() - began)
        print(f"a slider's frame (2,000 fixes, variogram and map): {1000 * statistics.median(frames):.0f} ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as prefix:
        subprocess.run([SPOOR, "install", "--prefix", prefix], check=True, capture_output=True)
        os.environ["JUPYTER_PATH"] = str(Path(prefix, "share", "jupyter"))
        ours, theirs = measure("spoor"), measure("python3")
        print(f"{'':28}{'spoor':>9}{'ipykernel':>11}{'ratio':>8}")
        for row, value in ours.items():
            print(f"{row:28}{value:9.2f}{theirs[row]:11.2f}{value / theirs[row]:8.2f}")
        long_session()
        slider_frames()


if __name__ == "__main__":
    main()
