"""What the tests share: where things are, a front end that talks to a kernel, and a page of JupyterLab."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, Self

import nbformat
import pytest
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager
from playwright.sync_api import Locator, Page, expect

ROOT = Path(__file__).resolve().parent.parent
SPOOR = Path(os.environ.get("SPOOR", ROOT / "spoor"))
PATIENCE = 60  # seconds; only a test that is failing waits so long

Message = dict[str, Any]


def missing(what: str) -> NoReturn:
    """Skip a test for want of a file or a program. In CI nothing may skip."""
    if os.environ.get("CI"):
        pytest.fail(f"this test needs {what}, and may not skip in CI")
    pytest.skip(f"this test needs {what}", allow_module_level=True)


def shared(name: str) -> Path:
    """A reference answer, an invented case or a file of public data, as Go's shared.Path finds it."""
    if not name.startswith("data/"):
        return ROOT / "tests" / "testdata" / name
    given = [ROOT / folder for folder in [os.environ.get("SPOOR_DATA")] if folder]
    cache = Path.home() / "Library/Caches" if sys.platform == "darwin" else Path.home() / ".cache"
    folders = [*given, *(folder / ".." for folder in given), Path(os.getenv("XDG_CACHE_HOME", cache), "spoor/data")]
    places = [*(folder / Path(name).name for folder in folders), ROOT.parent / "shared" / name]
    return next((place.resolve() for place in places if place.exists()), None) or missing(f"public data: {name}")


def program(name: str) -> str:
    return shutil.which(name) or missing(name)


@dataclass
class Ran:
    """A request's reply, and what was published because of it."""

    reply: Message
    published: list[Message]

    def of(self, kind: str) -> list[Message]:
        return [m["content"] for m in self.published if m["msg_type"] == kind]

    def printed(self, stream: str = "stdout") -> str:
        return "".join(c["text"] for c in self.of("stream") if c["name"] == stream)

    @property
    def data(self) -> Message:
        assert self.reply["status"] == "ok", self.reply
        (result,) = self.of("execute_result")
        return dict(result["data"])

    @property
    def text(self) -> str:
        return str(self.data["text/plain"])

    @property
    def error(self) -> str:
        assert self.reply["status"] == "error", self.reply
        (error,) = self.of("error")
        return "\n".join(error["traceback"])


class Frontend:
    def __init__(self, client: BlockingKernelClient) -> None:
        self.client = client
        client.start_channels(hb=False)

    def run(self, code: str, **options: Any) -> Ran:
        return self.finish(self.client.execute(code, **options))

    def finish(self, request: str) -> Ran:
        return Ran(self.reply(request), self.until_idle(request))

    def reply(self, request: str) -> Message:
        while (message := self.client.get_shell_msg(timeout=PATIENCE))["parent_header"]["msg_id"] != request:
            pass
        return dict(message["content"])

    def until_idle(self, request: str) -> list[Message]:
        published: list[Message] = []
        while not published or published[-1]["content"].get("execution_state") != "idle":
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request:
                published.append(message)
        return published

    def wait_for(self, kind: str) -> Message:
        while (message := self.client.get_iopub_msg(timeout=PATIENCE))["msg_type"] != kind:
            pass
        return dict(message["content"])

    def send(self, kind: str, content: Any) -> str:
        message = self.client.session.msg(kind, content)
        self.client.shell_channel.send(message)
        return str(message["header"]["msg_id"])


class Kernel(Frontend):
    """A running kernel, with a front end on it."""

    def __init__(self, kernel_name: str = "spoor", **options: Any) -> None:
        self.manager = KernelManager(kernel_name=kernel_name, **options)
        self.manager.start_kernel()
        super().__init__(self.manager.client())

    @property
    def pid(self) -> int:
        return int(self.manager.provisioner.pid)  # type: ignore[union-attr]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)


class Lab:
    """A running JupyterLab, with a browser's page on it."""

    def __init__(self, page: Page, folder: Path, address: str, token: str) -> None:
        self.page, self.folder, self.address, self.token = page, folder, address, token

    def open(self, name: str, *sources: str) -> list[Locator]:
        """Open a new notebook, and return its cells."""
        spec = {"name": "spoor", "display_name": "Go (spoor)", "language": "go"}
        cells = [nbformat.v4.new_code_cell(source) for source in sources]
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": spec}), self.folder / name)
        self.page.goto(f"{self.address}lab/tree/{name}?reset&token={self.token}")
        expect(self.page.get_by_text("Go (spoor) | Idle")).to_be_visible()
        return [self.page.locator(".jp-CodeCell").nth(i) for i in range(len(sources))]

    def run(self, cell: Locator) -> Locator:
        """Run a cell, and return its output area."""
        cell.locator(".cm-content").click()
        self.page.keyboard.press("Control+Enter")
        return cell.locator(".jp-OutputArea")
