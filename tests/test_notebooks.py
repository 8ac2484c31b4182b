"""Notebooks run by programs: Jupyter's own, and "spoor run"."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
from harness import PATIENCE, ROOT, SPOOR
from nbclient import NotebookClient
from playwright.sync_api import Browser

SLOW = """import ("context"; "time")
lib.Repeat(ctx, "Waiting", 12, func(context.Context, int) error { time.Sleep(100 * time.Millisecond); return nil })"""


def write(path: Path, *sources: str) -> Path:
    """Write a notebook whose first cell holds its parameters."""
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    cells[0].metadata.tags = ["parameters"]
    spec = {"name": "spoor", "display_name": "Go (spoor)", "language": "go"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": spec}), path)
    return path


def read(path: Path) -> Any:
    notebook = nbformat.read(path, as_version=nbformat.NO_CONVERT)
    nbformat.validate(notebook)
    return notebook


def pictures(notebook: Any) -> int:
    return sum("image/png" in o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", []))


def python(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", *arguments], check=True, timeout=5 * PATIENCE)


def test_stored_notebooks_are_valid_and_have_their_pictures() -> None:
    stored = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/*/[!.]*.ipynb")]
    assert sum(pictures(read(path)) for path in stored if ".ipynb_checkpoints" not in path.parts) > 0


def test_nbclient_runs_the_tour_as_spoor_run_does(tmp_path: Path) -> None:
    subprocess.run([SPOOR, "course", tmp_path], check=True)
    tour = read(tmp_path / "tour.ipynb")
    NotebookClient(tour, timeout=PATIENCE, resources={"metadata": {"path": tmp_path}}).execute()
    subprocess.run([SPOOR, "run", tmp_path / "tour.ipynb", "-o", tmp_path / "out.ipynb"], check=True)
    assert pictures(tour) == pictures(read(tmp_path / "out.ipynb")) >= 4


def test_the_first_example_and_a_lesson_run_with_no_network(tmp_path: Path) -> None:
    subprocess.run([SPOOR, "course", tmp_path], check=True)
    examples = re.findall(r"```go\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    example = write(tmp_path / "readme.ipynb", examples[0])
    lesson = tmp_path / "solutions" / "03-variograms.ipynb"
    with socket.socket() as closed:  # It holds a port and never listens, so each download is refused.
        closed.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{closed.getsockname()[1]}"
        offline = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        offline |= {"HTTPS_PROXY": proxy, "SPOOR_DATA": "", "HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
        for path in (example, lesson):
            subprocess.run([SPOOR, "run", path], check=True, env=offline)
    assert pictures(read(example)) == 1
    outputs = [o for cell in read(lesson).cells for o in cell.get("outputs", [])]
    shown = "\n".join(o.get("data", {}).get("text/plain", "") for o in outputs)
    assert shown.count("Right: ") == 3
    assert "spoor data class-data" in shown


def test_the_progress_bar_leaves_nothing_behind(tmp_path: Path) -> None:
    notebook = read(write(tmp_path / "in.ipynb", SLOW + "\n1", 'display.Show("first")\n' + SLOW))
    NotebookClient(notebook, timeout=PATIENCE).execute()
    assert [[o.data["text/plain"] for o in cell.outputs] for cell in notebook.cells] == [["1"], ["first"]]


def test_the_page_shows_all_of_a_wide_table(tmp_path: Path, browser: Browser) -> None:
    times = "lib.RegularTimes(0, 30*lib.Day, 2*lib.Hour)"
    values = 'lib.Params{"tauH": lib.Day, "tauF": 3 * lib.Hour, "variance": 1e6}'
    code = f"track, err := lib.Simulate(ctx, lib.OUF(), {values}, {times})\nlib.Select(ctx, track, nil)"
    subprocess.run([SPOOR, "run", write(tmp_path / "in.ipynb", code), "--html", tmp_path / "page.html"], check=True)
    with browser.new_page() as page:
        page.goto((tmp_path / "page.html").as_uri())
        for width in (700, 1024, 1920):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.locator(".output:has(table)").evaluate("e => e.scrollWidth - e.clientWidth") == 0
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_nbconvert(tmp_path: Path) -> None:
    python("nbconvert", "--execute", "--to", "html", write(tmp_path / "in.ipynb", "n := 1111", "n * n"))
    assert "1234321" in (tmp_path / "in.html").read_text()


def test_papermill_and_spoor_run_set_parameters_alike(tmp_path: Path) -> None:
    source = write(tmp_path / "in.ipynb", 'id, tau, all := "", 1.0, false', "[]any{id, tau / 2, all}")
    values = {"id": 'Zoé "2"', "tau": "5", "all": "True"}
    flags = [word for name, value in values.items() for word in ("-p", name, value)]
    python("papermill", source, tmp_path / "theirs.ipynb", "--language", "julia", *flags)
    flags = [word for name, value in values.items() for word in ("-p", f"{name}={value}")]
    subprocess.run([SPOOR, "run", source, "-o", tmp_path / "ours.ipynb", *flags], check=True)
    for name in ("theirs", "ours"):
        _, injected, result = read(tmp_path / f"{name}.ipynb").cells
        assert injected.metadata.tags == ["injected-parameters"]
        assert result.outputs[0].data["text/plain"] == r'["Zoé \"2\"" 2.5 true]'


def test_a_failure_is_one_line_and_keeps_the_outputs_so_far(tmp_path: Path) -> None:
    source = write(tmp_path / "in.ipynb", "1", "a\nb", "3")
    done = subprocess.run([SPOOR, "run", source], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "undefined: a" in done.stderr
    assert [[o.output_type for o in cell.outputs] for cell in read(source).cells] == [["execute_result"], ["error"], []]


def test_a_run_that_is_terminated_keeps_the_outputs_so_far(tmp_path: Path) -> None:
    source = write(tmp_path / "in.ipynb", "1", "!touch begun\nfor {\n}")
    with subprocess.Popen([SPOOR, "run", source]) as run:
        while not (tmp_path / "begun").exists() and run.poll() is None:
            time.sleep(0.05)
        run.send_signal(signal.SIGTERM)
        assert run.wait(PATIENCE) == 1
    assert read(source).cells[0].outputs[0].data["text/plain"] == "1"
