"""The live map in headless Chromium: as a page with no network, with no scripts, and in JupyterLab."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import Kernel, Lab
from playwright.sync_api import Browser, Locator, Page, expect

# One animal walks 10 km east along y = 0 in ten days. The other has a hostile name.
WALK = """
east, err := lib.NewTrack("East", []float64{1.7e9, 1.7e9 + 10*lib.Day}, []float64{-5000, 5000}, []float64{0, 0})
other, err := lib.NewTrack("</script><b>$x$", []float64{1.7e9, 1.7e9 + 1}, []float64{0, 0}, []float64{-900, 900})
live := display.LiveMap(east, other)
"""

# A range and a waterhole, both under a blot of fixes.
CROWD = """
t, x, y, ones := []float64{}, []float64{}, []float64{}, []float64{}
for i := range 10000 {
	t, x, y = append(t, float64(i)), append(x, float64(i%100*10-495)), append(y, float64(i/100*10-495))
	ones = append(ones, 1/(1+(x[i]*x[i]+y[i]*y[i])/1e4))
}
ann, err := lib.NewTrack("Ann", t, x, y)
home, err := lib.NewUD("Ann", -250, -250, 5, 100, ones)
home.Kind = "KDE"
live = display.LiveMap(ann, home, display.Points("Waterhole", []float64{0}, []float64{0}))
"""

# How many pixels have exactly a colour.
PIXELS = """(canvas, rgb) => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => {
  const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  done(data.filter((_, i) => i % 4 === 0 && [...rgb, 255].every((c, k) => data[i + k] === c)).length);
})))"""

# Where East is, in pixels from the canvas's middle: its disc, of radius 5, leads what has its full colour.
MARKER = """canvas => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => {
  const {data, width, height} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let x = 0, y = 0, n = 0;
  for (let i = 0; i < data.length; i += 4) {
    if (data[i] === 0 && data[i + 1] === 0x72 && data[i + 2] === 0xb2 && data[i + 3] === 255) {
      x = Math.max(x, (i / 4) % width - 4), y += Math.floor(i / 4 / width), n++;
    }
  }
  done(n ? [x - width / 2, y / n - height / 2] : null);
})))"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("live") / "map.html"
    with Kernel() as kernel:
        kernel.run(WALK + f"live.Save({json.dumps(str(path))})")
        assert kernel.run(CROWD + f"live.Save({json.dumps(str(path.with_stem('crowd')))})").reply["status"] == "ok"
    return path


@pytest.fixture
def page(browser: Browser, saved: Path) -> Iterator[Page]:
    """The saved page, which may neither ask for anything else nor raise an error."""
    opened = browser.new_page(offline=True)
    trouble: list[str] = []
    opened.on("pageerror", lambda error: trouble.append(error.message))
    opened.on("request", lambda request: trouble.append(request.url))
    opened.goto(saved.as_uri())
    yield opened
    assert trouble == [saved.as_uri()]
    opened.close()


def marker(canvas: Locator) -> list[float]:
    place: list[float] = canvas.evaluate(MARKER)
    return place


def drag(page: Page, canvas: Locator, right: float, down: float) -> None:
    box = canvas.bounding_box()
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=3)
    page.mouse.up()


def test_the_map_pans_and_zooms(page: Page) -> None:
    canvas = page.locator("canvas")
    page.get_by_label("Time").fill("0.6")
    start = marker(canvas)
    assert start == pytest.approx([canvas.evaluate("c => c.width") / 10.8, 0], abs=2)  # 1 km east of the middle

    page.get_by_label("Zoom in").click()
    assert marker(canvas) == pytest.approx([2 * start[0], 0], abs=3)
    page.get_by_label("Show all").click()
    drag(page, canvas, 80, -50)
    assert marker(canvas) == pytest.approx([start[0] + 80, start[1] - 50], abs=1)
    page.keyboard.press("ArrowRight")
    assert marker(canvas)[0] == pytest.approx(start[0] + 20, abs=1)

    expect(canvas).to_have_attribute("aria-description", "The scale bar is 1 km long")
    page.mouse.wheel(0, -1000)
    expect(canvas).to_have_attribute("aria-description", "The scale bar is 100 m long")


def test_the_map_plays_through_time(page: Page) -> None:
    canvas, now = page.locator("canvas"), page.locator("#now")
    expect(now).to_have_text("2023-11-24 22:13 UTC")
    page.get_by_label("Time").fill("0.1")
    expect(now).to_have_text("2023-11-15 22:13 UTC")
    start = marker(canvas)
    page.get_by_label("Speed").select_option("4")
    page.get_by_role("button", name="Play").click()
    expect(now).to_have_text(re.compile("2023-11-(1[7-9]|2)"))
    expect(page.get_by_role("button", name="Play")).to_be_visible()  # it stops at the end
    expect(now).to_have_text("2023-11-24 22:13 UTC")
    page.get_by_label("Time").fill("0.9")
    assert marker(canvas)[0] > start[0] + 400


def test_an_animal_can_be_hidden_and_its_name_stays_text(page: Page) -> None:
    expect(page.get_by_label("</script><b>$x$")).to_be_checked()
    page.get_by_label("Time").fill("0.6")
    page.get_by_label("East").uncheck()
    assert page.locator("canvas").evaluate(MARKER) is None


def test_each_layer_has_a_box_and_a_range_follows_its_animal(browser: Browser, saved: Path) -> None:
    page = browser.new_page(offline=True)
    page.goto(saved.with_stem("crowd").as_uri())
    expect(page.get_by_role("checkbox")).to_have_count(3)

    def contour_and_point() -> list[int]:
        """Count the pixels of the 95% contour, and those of the 50% contour and the waterhole."""
        return [page.locator("canvas").evaluate(PIXELS, rgb) for rgb in ([0, 0x72, 0xB2], [0xD5, 0x5E, 0])]

    all_shown = contour_and_point()
    page.get_by_label("Ann", exact=True).uncheck()
    contour, point = contour_and_point()
    assert contour == 0 and point > 40
    page.get_by_label("Ann, KDE").check()
    assert all_shown[0] >= contour_and_point()[0] > 100  # the fixes had covered none of it
    page.get_by_label("Ann", exact=True).check()
    page.get_by_label("Ann, KDE").uncheck()
    assert contour_and_point()[1] >= point
    page.get_by_label("Waterhole").uncheck()
    assert contour_and_point() == [0, 0]


@pytest.mark.parametrize("finger", [False, True])
def test_the_fix_that_is_pointed_at_is_marked(browser: Browser, saved: Path, finger: bool) -> None:
    page = browser.new_page(offline=True, has_touch=finger)
    page.goto(saved.as_uri())
    expect(page.locator("#now")).not_to_be_empty()
    box = page.locator("canvas").bounding_box()
    assert box
    x, y = box["x"] + box["width"] * (0.5 - 5 / 10.8), box["y"] + box["height"] / 2  # East's first fix
    if finger:
        page.touchscreen.tap(x + 15, y + 10)
    else:
        page.mouse.move(x + 5, y + 5)
    expect(page.locator("#tip")).to_have_text(re.compile("East.* 2023-11-14 22:13 UTC"))
    ring = page.locator("#ring").bounding_box()
    assert ring and [ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2] == pytest.approx([x, y], abs=1)
    page.get_by_label("East").uncheck()
    expect(page.locator("#ring")).to_be_hidden()


def test_without_scripts_the_still_map_shows(browser: Browser, saved: Path) -> None:
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.goto(saved.as_uri())
    expect(page.locator("img")).to_be_visible()
    expect(page.locator("canvas")).to_have_count(0)


def test_two_maps_work_in_jupyterlab_and_leave_it_its_shortcuts(lab: Lab) -> None:
    for cell in lab.open("live.ipynb", WALK + "live", "live"):
        output = lab.run(cell)
        output.get_by_label("Time").fill("0.6")
        canvas = output.locator("canvas")
        start = marker(canvas)
        drag(lab.page, canvas, 40, 30)
        lab.page.keyboard.press("ArrowDown")
        assert marker(canvas) == pytest.approx([start[0] + 40, start[1] - 30], abs=1)

    with lab.page.expect_response(lambda r: r.request.method == "PUT" and "live.ipynb" in r.url):
        lab.page.keyboard.press("Control+s")
    stored = json.loads((lab.folder / "live.ipynb").read_text())["cells"][0]["outputs"][0]["data"]
    assert {"text/html", "image/png"} <= stored.keys()

    canvas.click()
    lab.page.keyboard.press("Shift+Enter")
    expect(cell.locator(".jp-InputPrompt")).to_have_text("[3]:")
