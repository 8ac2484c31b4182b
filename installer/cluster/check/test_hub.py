"""Two students log in to a JupyterHub, and work at once on the system-wide kernel."""

import json
import secrets
import uuid
from concurrent.futures import ThreadPoolExecutor
from http.cookiejar import CookieJar
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, Request, build_opener

import websocket
from daemons import CLUSTER, PATIENCE, add_user, daemon, exposed, listening, wait_until

HUB = "127.0.0.1:8000"
CONFIG = f"""
load_subconfig({str(CLUSTER / "jupyterhub_config.py")!r})
c.JupyterHub.bind_url = "http://{HUB}"
c.Authenticator.allowed_users = {{"ada", "ben"}}
"""


class Student:
    """A browser that has logged in with a password, and has a notebook's kernel open."""

    def __init__(self, name: str, password: str) -> None:
        self.cookies = CookieJar()
        self.browser = build_opener(HTTPCookieProcessor(self.cookies))
        self.server = f"/user/{name}/"
        self.open("/hub/login")
        self.open("/hub/login", urlencode({"username": name, "password": password, "_xsrf": self.token("/hub/")}))
        wait_until(lambda: self.server + "lab" in self.open("/hub/spawn").url, f"the server of {name}")
        started = json.load(self.open(f"{self.server}api/kernels?_xsrf={self.token(self.server)}", '{"name": "spoor"}'))
        self.channels = websocket.create_connection(
            f"ws://{HUB}{self.server}api/kernels/{started['id']}/channels",
            cookie="; ".join(f"{c.name}={c.value}" for c in self.cookies if c.path == self.server),
            timeout=PATIENCE,
        )

    def open(self, path: str, body: str | None = None) -> Any:
        return self.browser.open(Request(f"http://{HUB}{path}", body.encode() if body else None), timeout=PATIENCE)

    def token(self, path: str) -> str | None:
        return next(c.value for c in self.cookies if (c.name, c.path) == ("_xsrf", path))

    def run(self, code: str) -> str:
        """Run a cell, and return all that it showed."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": "execute_request", "session": self.server, "version": "5.3"}
        request = {"header": header, "parent_header": {}, "metadata": {}, "content": {"code": code}, "channel": "shell"}
        self.channels.send(json.dumps(request))
        shown = ""
        while True:
            message = json.loads(self.channels.recv())
            if message["parent_header"].get("msg_id") != header["msg_id"] or message["channel"] != "iopub":
                continue
            content = message["content"]
            if content.get("execution_state") == "idle":
                return shown
            shown += content.get("text", "") + content.get("evalue", "") + content.get("data", {}).get("text/plain", "")


def test_two_students_work_side_by_side(tmp_path: Path) -> None:
    passwords = {name: secrets.token_hex() for name in ("ada", "ben")}
    homes = [add_user(name, password) for name, password in passwords.items()]
    (tmp_path / "jupyterhub_config.py").write_text(CONFIG)
    with daemon("jupyterhub", ready=lambda: listening(8000) and listening(8081), cwd=tmp_path):
        ada, ben = (Student(name, password) for name, password in passwords.items())
        lesson = """tracks, err := lib.Dataset(ctx, "buffalo")
            animal, err := tracks.Get("%s")
            fit, err := lib.Fit(ctx, animal, lib.OUF())
            err = fit.Save("fit.spoor")
            fit"""
        with ThreadPoolExecutor() as both:
            fits = list(both.map(Student.run, (ada, ben), (lesson % "Cilla", lesson % "Gabs")))
        assert "Cilla" in fits[0] and "Gabs" in fits[1] and all("tauH" in fit for fit in fits), fits

        assert "Cilla" in ada.run("mine := animal.ID\nmine")
        assert "undefined: mine" in ben.run("mine")
        for home in homes:
            assert (home / "fit.spoor").owner() == (home / "spoor-course" / "tour.ipynb").owner() == home.name
        assert exposed() == []
