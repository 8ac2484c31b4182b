"""spoor as its users get it: from a wheel, from an archive, from a clone, and as a Go library."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from harness import PATIENCE, ROOT, program

BUILDING = 15 * PATIENCE  # with a cold cache


def run(*command: str | Path, cwd: Path, env: dict[str, str] | None = None) -> str:
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=BUILDING)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def bare(home: Path) -> dict[str, str]:
    """The environment of a new user who has nothing on the path: no Go, and no registered kernel."""
    return {"HOME": str(home), "PATH": str(home / "nothing"), "LANG": "C.UTF-8"}


def run_tour(spoor: Path, python: Path, home: Path) -> None:
    """Write the course and run its tour through Jupyter."""
    run(spoor, "course", "class", cwd=home, env=bare(home))
    tour = home / "class" / "tour.ipynb"
    script = """import nbclient, nbformat
tour = nbformat.read("tour.ipynb", 4)
for cell in tour.cells:
    cell.get("outputs", []).clear()
nbformat.write(nbclient.execute(tour), "tour.ipynb")"""
    run(python, "-c", script, cwd=tour.parent, env=bare(home))
    outputs = [output for cell in json.loads(tour.read_text())["cells"] for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 4


@pytest.fixture(scope="module")
def dist(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("dist")
    run(program("go"), "run", "./installer/packaging", "-o", folder, "host", cwd=ROOT)
    return folder


def test_pip_install_of_the_wheel_is_the_whole_set_up(dist: Path, tmp_path: Path) -> None:
    environment = tmp_path / "an environment"
    python, pins = environment / "bin" / "python", ROOT / "tests" / "requirements" / "pins.txt"
    run(sys.executable, "-m", "venv", environment, cwd=tmp_path)
    run(python, "-m", "pip", "install", "--quiet", "-c", pins, "nbclient", *dist.glob("*.whl"), cwd=tmp_path)
    run_tour(environment / "bin" / "spoor", python, tmp_path)

    run(python, "-m", "pip", "uninstall", "--yes", "spoor", cwd=tmp_path)
    assert not list(environment.rglob("kernel.json"))


def test_the_archive_holds_a_program_and_its_terms(dist: Path, tmp_path: Path) -> None:
    for line in (dist / "SHA256SUMS").read_text().splitlines():
        checksum, name = line.split()
        assert hashlib.sha256((dist / name).read_bytes()).hexdigest() == checksum
    (archive,) = dist.glob("*.tar.gz")
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    folder = tmp_path / archive.name.removesuffix(".tar.gz")
    assert archive.name.split("-")[1] in run(folder / "spoor", "version", cwd=tmp_path, env=bare(tmp_path))
    for name in ("LICENSE", "NOTICES.md", "THIRD-PARTY-LICENSES.txt", "cluster/array.sbatch"):
        assert (folder / name).stat().st_size > 0


def test_make_install_in_a_clone(tmp_path: Path) -> None:
    clone, home = tmp_path / "clone", tmp_path / "home"
    home.mkdir()
    run(program("git"), "clone", "--quiet", "--depth", "1", ROOT.as_uri(), clone, cwd=tmp_path)
    # Go keeps its caches and settings, which are under the real home.
    caches = json.loads(run("go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOENV", cwd=ROOT))
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("JUPYTER", "XDG", "MAKE"))}
    run(program("make"), "install", cwd=clone, env=inherited | caches | {"HOME": str(home)})
    shutil.rmtree(clone)
    run_tour(home / ".local" / "bin" / "spoor", Path(sys.executable), home)


def test_the_manuals_program_compiles_outside_the_tree(tmp_path: Path) -> None:
    (source,) = re.findall(r"```go\n(package main.*?)```", (ROOT / "docs" / "installing.md").read_text(), re.DOTALL)
    (tmp_path / "main.go").write_text(source)
    run(program("go"), "mod", "init", "example", cwd=tmp_path)
    run("go", "mod", "edit", "-require=spoor@v0.0.0", f"-replace=spoor={ROOT}", cwd=tmp_path)
    assert "tauH" in run("go", "run", "-mod=mod", ".", cwd=tmp_path)
    assert (tmp_path / "range.png").read_bytes().startswith(b"\x89PNG")
    assert "yaegi" not in run("go", "list", "-deps", ".", cwd=tmp_path)
