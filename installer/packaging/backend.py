"""Lets pip install a checkout. It builds the wheel that "make dist" builds for this machine (PEP 517)."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path


class UnsupportedOperation(Exception):
    """Tells a front end that it must build the wheel from the checkout itself."""


def go_environment(go: str) -> dict[str, str]:
    """The settings of the Makefile: a release's flags, and a tested release of Go."""
    settings = {name: value for name, value in os.environ.items() if name not in ("GOOS", "GOARCH")}
    settings["CGO_ENABLED"] = "0"
    tested = Path("installer", "go-versions.txt").read_text().split()
    installed = subprocess.run([go, "env", "GOVERSION"], capture_output=True, text=True).stdout
    if not any(installed.startswith(release.rpartition(".")[0] + ".") for release in tested):
        settings["GOTOOLCHAIN"] = tested[-1]
    return settings


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    go = shutil.which("go")
    if go is None:
        raise SystemExit(
            "spoor is written in Go, and the go command was not found. "
            "Install Go from https://go.dev/dl and try again, or install a wheel that is already built."
        )
    with tempfile.TemporaryDirectory() as built:
        command = [go, "run", "-trimpath", "./installer/packaging", "-o", built, "host"]
        if subprocess.run(command, env=go_environment(go)).returncode != 0:
            raise SystemExit("Go could not build spoor. The lines above say why.")
        (wheel,) = Path(built).glob("*.whl")
        shutil.copy(wheel, wheel_directory)
        return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation('spoor has no source distribution. Build its wheel with "pip wheel ." or "make dist".')
