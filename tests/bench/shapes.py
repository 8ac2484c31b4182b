"""Shapes: spoor beside geopandas on the same files. It also checks spoor's answers against shapely and PROJ."""

import importlib
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
POLYGONS, VERTICES, FIXES = 100_000, 100_000, 1_000_000
# The distances of geopandas are timed on every 20th fix and scaled up, since all of them take a minute.
THINNING = 20
ROUNDS = 2
CRS = "+proj=laea +lat_0=-25 +lon_0=31 +datum=WGS84"

numpy, shapely, geopandas, pyproj = map(importlib.import_module, ("numpy", "shapely", "geopandas", "pyproj"))
random = numpy.random.default_rng(1)


def island(n: int, radius: float) -> Any:
    """Return a polygon whose coast is rough at every scale."""
    spectrum = numpy.exp(2j * numpy.pi * random.random(n // 2)) / numpy.arange(1, n // 2 + 1) ** 1.4
    rough = numpy.fft.irfft(numpy.append(0, spectrum), n)
    points = radius * numpy.exp(0.2 * rough / rough.std() + 2j * numpy.pi * numpy.arange(n) / n)
    return shapely.Polygon(numpy.column_stack([points.real, points.imag]))


def write_plots(folder: Path) -> None:
    """Write polygons of 12 corners with three attributes, in each format."""
    centres = 1e5 * (random.random((POLYGONS, 1)) + 1j * random.random((POLYGONS, 1)))
    corners = centres + random.uniform(50, 100, (POLYGONS, 12)) * numpy.exp(2j * numpy.pi * numpy.arange(12) / 12)
    number = numpy.arange(POLYGONS)
    plots = geopandas.GeoDataFrame(
        {"plot": number, "cover": numpy.array(["grass", "forest"])[number % 2], "height": random.random(POLYGONS)},
        geometry=shapely.polygons(numpy.stack([corners.real, corners.imag], axis=-1)),
        crs=CRS,
    )
    plots.to_file(folder / "plots.gpkg", SPATIAL_INDEX="NO")
    plots.to_file(folder / "plots.shp")
    plots.to_crs(4326).to_file(folder / "plots.geojson", COORDINATE_PRECISION=7)


def best(work: Callable[[], Any]) -> tuple[float, Any]:
    """Return the best round's seconds, and the result."""
    seconds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def ours(folder: Path) -> dict[str, float]:
    """Return the best round's seconds for each task."""
    command = ["go", "test", "./lib/geo", "-run=^$", "-bench=BesideGeopandas", "-benchtime=1x", f"-count={ROUNDS}"]
    environment = {**os.environ, "SPOOR_BENCH_SHAPES": str(folder)}
    output = subprocess.run(command, cwd=ROOT, env=environment, check=True, capture_output=True, text=True).stdout
    seconds: dict[str, float] = {}
    for task, nanoseconds in re.findall(r"Geopandas/([a-z]+)\S*\s+\d+\s+(\d+) ns/op", output):
        seconds[task] = min(seconds.get(task, float("inf")), int(nanoseconds) / 1e9)
    return seconds


def inside(coast: Any, x: Any, y: Any) -> Any:
    """Return which points are on land, by shapely's fastest route, with its index built anew."""
    shapely.destroy_prepared(coast)
    shapely.prepare(coast)
    return shapely.intersects_xy(coast, x, y)


def nearest(edges: Any, points: Any) -> Any:
    """Return the nearest edge to each point. GeoSeries.distance would try every edge, and take far longer."""
    return edges.sindex.nearest(points, return_all=False)[1]


def main() -> None:
    """Print the times, and the largest differences between the answers."""
    coast, a, b = island(VERTICES, 1e5), island(2000, 2e4), island(2000, 2e4)
    x, y = random.uniform(-1.5e5, 1.5e5, (2, FIXES))
    to_degrees = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True).transform
    lon, lat = to_degrees(x, y)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_plots(folder)
        for layer, polygon in {"coast": coast, "a": a, "b": b}.items():
            geopandas.GeoSeries([polygon], crs=CRS).to_file(folder / f"{layer}.gpkg")
        numpy.concatenate([x, y, lon, lat]).tofile(folder / "fixes")
        our_seconds = ours(folder)
        seconds = {f: best(partial(geopandas.read_file, folder / f"plots.{f}"))[0] for f in ("gpkg", "shp", "geojson")}
        our_inside = numpy.fromfile(folder / "inside", bool)
        our_metres, our_measures = numpy.fromfile(folder / "distance"), numpy.fromfile(folder / "measures")

    seconds["inside"], on_land = best(partial(inside, coast, x, y))
    ring = shapely.get_coordinates(coast)
    edges = geopandas.GeoSeries(shapely.linestrings(numpy.stack([ring[:-1], ring[1:]], axis=1)))
    at_sea = numpy.flatnonzero(~on_land)[::THINNING]
    points = shapely.points(x[at_sea], y[at_sea])
    some_seconds, found = best(partial(nearest, edges, points))
    seconds["distance"] = seconds["inside"] + THINNING * some_seconds
    seconds["overlay"], overlays = best(lambda: [a & b, a | b, a.buffer(1000, quad_segs=90)])
    for task, theirs in seconds.items():
        print(f"{task:9} spoor {our_seconds[task]:6.2f} s   geopandas {theirs:6.2f} s")

    geod = pyproj.Geod(ellps="WGS84")
    ends = shapely.get_coordinates(shapely.shortest_line(points, edges.to_numpy()[found]))[1::2]
    metres = geod.inv(lon[at_sea], lat[at_sea], *to_degrees(*ends.T))[2]
    measures = [coast.area, geod.line_length(*to_degrees(*ring.T)), *shapely.area(overlays)]
    errors = abs(our_measures / measures - 1)
    # PROJ's inverse of this projection is itself off by up to 1.6 mm, which matters at the water's edge.
    worst = ((abs(our_metres[at_sea] - metres) - 0.002) / metres).max()
    print(f"inside differs at {(our_inside != on_land).sum()} fixes, and distances by at most 2 mm + {worst:.1e}")
    print("area, length, intersection, union and buffer differ by", *(f"{error:.1e}" for error in errors))
    if (our_inside != on_land).any() or worst > 1e-3 or errors.max() > 1e-4:
        raise SystemExit("the answers differ")


if __name__ == "__main__":
    main()
