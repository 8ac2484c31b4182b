"""spoor as its users get it: from a wheel, from an archive, from a clone, and as a Go library."""

import filecmp
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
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


def pip(python: str | Path, *arguments: str | Path, cwd: Path) -> None:
    run(sys.executable, "-m", "pip", "--python", python, "--quiet", "--disable-pip-version-check", *arguments, cwd=cwd)


@pytest.fixture(scope="module")
def clone(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A repository of what the checkout holds now, committed or not."""
    folder = tmp_path_factory.mktemp("clone")
    left_out = shutil.ignore_patterns(".*", "__pycache__", "testdata")
    for part in ROOT.iterdir():
        if part.is_dir() and part.name not in ("build", "dist") and not part.name.startswith("."):
            shutil.copytree(part, folder / part.name, ignore=left_out)
        elif part.is_file() and part.name not in ("spoor", ".git"):
            shutil.copy(part, folder)
    git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "--no-verify", "--message", "Everything"]):
        run(*git, *command, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def dist(clone: Path) -> Path:
    run(program("make"), "dist", "PLATFORMS=host", cwd=clone)
    return clone / "dist"


def test_pip_install_of_the_wheel_is_the_whole_set_up(dist: Path, tmp_path: Path) -> None:
    environment = tmp_path / "an environment"
    python = environment / "bin" / "python"
    run(sys.executable, "-m", "venv", "--without-pip", environment, cwd=tmp_path)
    pip(python, "install", "--no-index", *dist.glob("*.whl"), cwd=tmp_path)
    # It borrows Jupyter's code from the tests' own environment, but none of its kernels.
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "jupyter.pth").write_text(sysconfig.get_path("purelib"))
    run_tour(environment / "bin" / "spoor", python, tmp_path)

    pip(python, "uninstall", "--yes", "spoor", cwd=tmp_path)
    assert not list(environment.rglob("kernel.json"))


def test_pip_builds_the_same_wheel_from_a_repository(clone: Path, dist: Path, tmp_path: Path) -> None:
    pip(sys.executable, "wheel", "--no-index", "--no-cache-dir", f"git+{clone.as_uri()}", cwd=tmp_path)
    (released,) = dist.glob("*.whl")
    assert filecmp.cmp(tmp_path / released.name, released, shallow=False)


def test_pip_says_that_go_is_missing(tmp_path: Path) -> None:
    command = [sys.executable, "-m", "pip", "wheel", "--no-index", str(ROOT)]
    done = subprocess.run(command, cwd=tmp_path, env=bare(tmp_path), capture_output=True, text=True)
    assert done.returncode != 0
    assert "Install Go from" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("installed", ["go1.21.0", "go1.26.0", "go1.27.1", "go1.99.0"])
def test_make_and_pip_choose_a_tested_go(installed: str, tmp_path: Path) -> None:
    """The go command here is a mock, which records the toolchain that it is asked to use."""
    (tmp_path / "go").write_text(f"""#!/bin/sh
case "$*" in
"env GOVERSION") echo {installed} ;;
env*) ;;
*) echo "${{GOTOOLCHAIN:-installed}}" >>"{tmp_path}/asked" ;;
esac""")
    (tmp_path / "go").chmod(0o755)
    settings = bare(tmp_path) | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    run(program("make"), "dist", "generate", cwd=ROOT, env=settings)
    script = "from installer.packaging.backend import build_wheel; build_wheel('.')"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=settings, capture_output=True)  # no wheel comes of it

    oldest, *_, newest = (ROOT / "installer" / "go-versions.txt").read_text().split()
    builds = "installed" if installed in ("go1.26.0", "go1.27.1") else newest
    generates = "installed" if installed == "go1.26.0" else oldest
    assert (tmp_path / "asked").read_text().split() == [builds, generates, builds]


def test_the_archive_holds_a_program_and_its_terms(dist: Path, tmp_path: Path) -> None:
    for line in (dist / "SHA256SUMS").read_text().splitlines():
        checksum, name = line.split()
        assert hashlib.sha256((dist / name).read_bytes()).hexdigest() == checksum
    (archive,) = dist.glob("*.tar.gz")
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    folder = tmp_path / archive.name.removesuffix(".tar.gz")
    assert archive.name.split("-")[1] in run(folder / "spoor", "version", cwd=tmp_path, env=bare(tmp_path))
    for name in (
        "LICENSE",
        "NOTICES.md",
        "THIRD-PARTY-LICENSES.txt",
        "cluster/array.sbatch",
        "docs/start/installing.md",
    ):
        assert (folder / name).stat().st_size > 0


def test_make_install_in_a_clone(clone: Path, tmp_path: Path) -> None:
    own, home = tmp_path / "clone", tmp_path / "home"
    home.mkdir()
    run(program("git"), "clone", "--quiet", clone, own, cwd=tmp_path)
    # Go keeps its caches and settings, which are under the real home.
    caches = json.loads(run("go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOENV", cwd=ROOT))
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("JUPYTER", "XDG", "MAKE"))}
    run(program("make"), "install", cwd=own, env=inherited | caches | {"HOME": str(home)})
    shutil.rmtree(own)
    run_tour(home / ".local" / "bin" / "spoor", Path(sys.executable), home)


def test_the_manuals_program_compiles_outside_the_tree(tmp_path: Path) -> None:
    (source,) = re.findall(
        r"```go\n(package main.*?)```", (ROOT / "docs" / "start" / "installing.md").read_text(), re.DOTALL
    )
    (tmp_path / "main.go").write_text(source)
    shutil.copy(ROOT / "go.sum", tmp_path)  # so that Go needs no network to check the modules
    run(program("go"), "mod", "init", "example", cwd=tmp_path)
    run("go", "mod", "edit", "-require=spoor@v0.0.0", f"-replace=spoor={ROOT}", cwd=tmp_path)
    assert "tauH" in run("go", "run", "-mod=mod", ".", cwd=tmp_path)
    assert (tmp_path / "range.png").read_bytes().startswith(b"\x89PNG")
    assert "yaegi" not in run("go", "list", "-deps", ".", cwd=tmp_path)
