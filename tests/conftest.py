"""Fixtures: the built program as a kernel, away from the user's own Jupyter; Chromium; and JupyterLab."""

import json
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator

import pytest
from harness import PATIENCE, SPOOR, Kernel, Lab, program
from playwright.sync_api import Browser, expect, sync_playwright

expect.set_options(timeout=PATIENCE * 1000)


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    """List the skipped tests, for the count with which "make test" ends."""
    if path := os.environ.get("SPOOR_SKIPPED"):
        skipped = terminalreporter.stats.get("skipped", [])
        with open(path, "w") as file:
            file.writelines(f"{report.nodeid}\t{report.longrepr[2]}\n" for report in skipped)


@pytest.fixture(scope="session", autouse=True)
def registered(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    home = tmp_path_factory.mktemp("jupyter")
    with pytest.MonkeyPatch.context() as patch:
        for folder in ("DATA", "CONFIG", "RUNTIME"):
            patch.setenv(f"JUPYTER_{folder}_DIR", str(home / folder.lower()))
        patch.setenv("JUPYTER_PATH", os.environ["JUPYTER_DATA_DIR"])
        subprocess.run([SPOOR, "install"], check=True, capture_output=True)
        yield


@pytest.fixture
def kernel() -> Iterator[Kernel]:
    """A kernel of the test's own."""
    with Kernel() as started:
        yield started


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def lab(browser: Browser, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Lab]:
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    (home / "work").mkdir()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_RUNTIME_DIR", str(home))
        server = subprocess.Popen(command, cwd=home / "work")
    try:
        announced, deadline = home / f"jpserver-{server.pid}.json", time.monotonic() + 2 * PATIENCE
        while not (announced.exists() and announced.read_text().endswith("}")):
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.1)
        page = browser.new_page(viewport={"width": 1200, "height": 3000})
        page.set_default_timeout(PATIENCE * 1000)
        page.on("dialog", lambda dialog: dialog.accept())
        yield Lab(page, home / "work", json.loads(announced.read_text())["url"], token)
    finally:
        # Asked to stop while it serves a file, Jupyter Server can wait for ever on a worker thread,
        # even with no kernel. Its kernels exit when it does.
        server.kill()
        server.wait(PATIENCE)
