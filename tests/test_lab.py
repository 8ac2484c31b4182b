"""JupyterLab in headless Chromium, used as a person would use it."""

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


SLIDERS = """import "context"
display.Interact(func(ctx context.Context, p lib.Params) (any, error) {
	tau := p["time to cross the range"]
	return display.Plot(display.Line("", []float64{0, 1}, []float64{0, tau})).Title(lib.Seconds.Format(tau)), nil
}, display.Slider{
	Name: "time to cross the range", Min: 2 * lib.Hour, Max: 30 * lib.Day, Value: 2 * lib.Day,
	Log: true, Unit: lib.Seconds,
}, display.Slider{Name: "n", Max: 1})"""


def slide(output: Locator, to: Locator) -> None:
    """Drag the first slider, and wait for the one picture that shows to change."""
    picture = output.locator("img:visible")
    expect(picture).to_have_count(1)
    before = picture.get_attribute("src")
    output.locator(".noUi-handle").first.drag_to(to)
    expect(picture).not_to_have_attribute("src", before or "")


def test_sliders_outlive_a_reload_and_say_when_they_cannot(lab: Lab) -> None:
    waiting = 'import ("os"; "time")\nfor _, e := os.Stat("done"); e != nil; _, e = os.Stat("done") { time.Sleep(1e7) }'
    cell, long = lab.open("sliders.ipynb", SLIDERS, 'display.Show("begun")\n' + waiting)
    output = lab.run(cell)
    name, value = output.locator("label.widget-label").first, output.locator(".jupyter-widgets.widget-label").first
    advice = output.get_by_text("run this cell again in Jupyter")
    slide(output, value)
    expect(value).to_have_text(re.compile(r"30(\.0)? days"))
    expect(advice).to_be_hidden()
    assert name.evaluate("label => label.scrollWidth <= label.clientWidth")

    with lab.page.expect_response(lambda r: r.request.method == "PUT" and "sliders.ipynb" in r.url):
        lab.page.keyboard.press("Control+s")
    _, picture, caption = nbformat.read(lab.folder / "sliders.ipynb", 4).cells[0].outputs
    assert "image/png" in picture.data
    assert re.match(r"Shown for time to cross the range = 30(\.0)? days, n = 0", caption.data["text/plain"])

    expect(lab.run(long)).to_contain_text("begun")
    lab.page.reload()
    expect(advice).to_be_visible()
    (lab.folder / "done").touch()
    expect(advice).to_be_hidden()
    slide(output, name)
    expect(value).to_have_text(re.compile(r"2(\.0+)? h"))

    lab.page.reload()
    expect(value).to_have_text(re.compile(r"2(\.0+)? h"))
    slide(output, value)

    lab.page.locator('.jp-Toolbar [data-command="notebook:restart-kernel"]').click()
    lab.page.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(advice).to_be_visible()
    expect(output.locator("img:visible")).to_have_count(1)
    expect(name).to_be_hidden()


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
