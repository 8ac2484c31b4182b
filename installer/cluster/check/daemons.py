"""Starting servers inside sandbox.sh."""

import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

CLUSTER = Path(__file__).resolve().parent.parent
PATIENCE = 180  # seconds; only a check that is failing waits so long

if not Path("/srv/checkout").exists() or socket.gethostname() != "localhost":
    raise RuntimeError('these checks change the system; run them in their sandbox, with "make test-cluster"')


def wait_until(ready: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not ready():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def daemon(*command: str | Path, ready: Callable[[], object], cwd: Path) -> Iterator[None]:
    with subprocess.Popen(command, cwd=cwd) as process:
        try:
            wait_until(lambda: process.poll() is not None or ready(), str(command[0]))
            assert process.poll() is None, f"{command[0]} ended"
            yield
        finally:
            process.terminate()


def add_user(name: str, password: str) -> Path:
    subprocess.run(["useradd", "--create-home", "--no-log-init", "--key", "HOME_MODE=0700", name], check=True)
    subprocess.run(["chpasswd"], input=f"{name}:{password}\n", text=True, check=True)
    return Path("/home") / name


def exposed() -> list[str]:
    """The addresses at which something listens, other than loopback."""
    listing = subprocess.run(["ss", "-Hltn"], capture_output=True, text=True, check=True).stdout
    addresses = [line.split()[3] for line in listing.splitlines()]
    return [address for address in addresses if not address.startswith(("127.", "[::1]"))]
