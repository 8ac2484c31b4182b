"""JupyterLab in headless Chromium, used as a person would use it."""

import json
import re
import subprocess
from pathlib import Path

import nbformat
from harness import SPOOR, Lab, shared
from playwright.sync_api import Browser, Locator, expect


def expect_picture(output: Locator) -> None:
    picture = output.locator("img")
    expect(picture).to_be_visible()
    assert picture.evaluate("img => img.decode().then(() => img.naturalWidth)") > 500


def test_from_a_buffalo_file_to_a_home_range(lab: Lab) -> None:
    buffalo = shared("data/buffalo.csv.gz")
    read, fit, surface, akde, endless, after = lab.open(
        "buffalo.ipynb",
        f'tracks, err := lib.ReadTracks("{buffalo}")\ndisplay.Map(tracks)',
        'cilla, err := tracks.Get("Cilla")\nfit, err := lib.Fit(ctx, cilla, lib.OUF())\nfit',
        'display.Surface(ctx, fit, "tauH", "tauF")',
        "ud, err := lib.AKDE(ctx, fit)\nud",
        'display.Show("begun")\nfor {\n}',
        "tracks[0].ID",
    )
    expect(endless.locator(".cm-line span").get_by_text("for", exact=True)).to_be_visible()  # highlighted as Go
    expect_picture(lab.run(read))
    expect(lab.run(fit).locator("table")).to_contain_text("km²")
    expect_picture(lab.run(surface))
    expect_picture(lab.run(akde))

    output = lab.run(endless)
    expect(output).to_contain_text("begun")
    lab.page.locator('.jp-Toolbar [data-command="notebook:interrupt-kernel"]').click()
    expect(output).to_contain_text(re.compile("interrupt|stop", re.IGNORECASE))
    expect(lab.run(after)).to_contain_text("Cilla")


def test_the_progress_bar_shows_the_time_left_and_goes(lab: Lab) -> None:
    waiting = """import ("context"; "os"; "time")
lib.Repeat(ctx, "Waiting", 1000, func(_ context.Context, i int) error {
	if _, err := os.Stat("seen"); err != nil {
		time.Sleep(100 * time.Millisecond)
	}
	return nil
})
6 * 7"""
    cells = lab.open("progress.ipynb", waiting, 'display.Show("first")\n' + waiting)
    for cell, left in zip(cells, (["42"], ["first", "42"]), strict=True):
        output = lab.run(cell)
        expect(output.locator("progress")).to_be_visible()
        expect(output).to_contain_text(re.compile(r"Waiting: \d+%, about .* left"))
        (lab.folder / "seen").touch()
        expect(output.locator(".jp-OutputArea-output")).to_have_text(left)
        (lab.folder / "seen").unlink()


def test_a_picture_follows_its_slider_and_is_saved(lab: Lab) -> None:
    (cell,) = lab.open(
        "sliders.ipynb",
        """import "context"
display.Interact(func(ctx context.Context, p lib.Params) (any, error) {
	line := display.Line("", []float64{0, 1}, []float64{0, p["tauH"]})
	return display.Plot(line).Title(lib.Seconds.Format(p["tauH"])), nil
}, display.Slider{Name: "tauH", Min: 2 * lib.Hour, Max: 30 * lib.Day, Value: 2 * lib.Day, Log: true, Unit: lib.Seconds})
""",
    )
    output = lab.run(cell)
    expect_picture(output)
    first = output.locator("img").get_attribute("src")
    output.locator(".noUi-handle").drag_to(output.locator(".jupyter-widgets.widget-label"))
    expect(output.locator(".jupyter-widgets.widget-label")).to_have_text(re.compile(r"30(\.0)? days"))
    expect(output.locator("img")).not_to_have_attribute("src", first or "")

    with lab.page.expect_response(lambda r: r.request.method == "PUT" and "sliders.ipynb" in r.url):
        lab.page.keyboard.press("Control+s")
    assert "image/png" in json.loads((lab.folder / "sliders.ipynb").read_text())["cells"][0]["outputs"][1]["data"]

    lab.page.reload()
    expect_picture(output)
    expect(output.locator(".noUi-target")).to_have_attribute("disabled", "true")


def test_a_page_from_spoor_run_needs_no_other_file(browser: Browser, tmp_path: Path) -> None:
    text = nbformat.v4.new_markdown_cell(r"$$c(\tau) = \frac{a}{b}$$")
    code = nbformat.v4.new_code_cell('display.Plot(display.Line("", []float64{0, 1}, []float64{0, 1}))')
    nbformat.write(nbformat.v4.new_notebook(cells=[text, code]), tmp_path / "in.ipynb")
    subprocess.run([SPOOR, "run", tmp_path / "in.ipynb", "--html", tmp_path / "out.html"], check=True)

    page, requested = browser.new_page(java_script_enabled=False, offline=True), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto((tmp_path / "out.html").as_uri())
    assert requested == [page.url]
    expect(page.locator("img")).to_be_visible()
    above, below = (page.locator("mfrac mi").nth(i).bounding_box() for i in range(2))
    assert above and below and above["y"] + above["height"] <= below["y"]
