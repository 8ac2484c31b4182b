"""The walk through docs/internals/plugins.md, outside the tree and word for word."""

import re
import subprocess
from pathlib import Path

import pytest
from harness import PATIENCE, ROOT, Kernel, program


def test_an_outsiders_package_is_called_from_a_cell(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    page = (ROOT / "docs" / "internals" / "plugins.md").read_text()
    package, main, cell, pictures = re.findall(r"```go\n(.*?)```", page, re.DOTALL)
    (commands,) = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    lab = tmp_path / "lab"
    (lab / "tides").mkdir(parents=True)
    (lab / "tides" / "tides.go").write_text(package)
    (lab / "tides" / "pictures.go").write_text(pictures)
    (lab / "main.go").write_text(main)
    (lab / "go.sum").write_text((ROOT / "go.sum").read_text())  # so that Go needs no network to check the modules
    (tmp_path / "spoor").symlink_to(ROOT)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))

    program("go")
    done = subprocess.run(["sh", "-ec", commands], cwd=lab, capture_output=True, text=True, timeout=10 * PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr

    with Kernel(kernel_name="spoor-lab") as kernel:
        assert kernel.run(cell).text == "-2"
        assert "mean sea level" in kernel.reply(kernel.client.inspect("tides.Gauge{}.Height"))["data"]["text/plain"]
        station = 'tides.Station{Gauge: tides.Gauge{Amplitude: 2, Period: lib.Day}, Name: "Dover", Lon: 1.3, Lat: 51.1}'
        assert "image/png" in kernel.run(station).data
        assert "Dover" in kernel.run(f"display.Map({station})").text
    with Kernel() as stock:
        assert "docs/internals/plugins.md" in stock.run(cell).error
