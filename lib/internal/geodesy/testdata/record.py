"""Record PROJ's answers for the tests of this package: python3 record.py (needs proj-bin)."""

import json
import subprocess
from pathlib import Path

HERE = Path(__file__).parent

# One system of each kind, with points well away from its origin.
SYSTEMS: dict[str, list[tuple[float, float]]] = {
    "+proj=aeqd +lat_0=-24.6 +lon_0=31.8 +datum=WGS84": [(31.9, -24.9), (80, 40), (-140, 20)],
    "+proj=aeqd +lat_0=90 +lon_0=0 +datum=WGS84": [(0, 90), (135, 89.999), (-179, 60)],
    "+proj=aeqd +lat_0=-89.99 +lon_0=40 +datum=WGS84": [(-140, -89.99), (0, -90), (179, -60)],
    "+proj=aeqd +lat_0=-48.3 +lon_0=179.9 +datum=WGS84": [(-179.9, -48), (180, -50), (150, -10)],
    "+proj=tpeqd +lat_1=-24.28 +lon_1=31.77 +lat_2=-25.02 +lon_2=31.88 +datum=WGS84": [(31.5, -24.9), (35, -20)],
    "+proj=stere +lat_0=40 +lon_0=20 +k=0.999 +datum=WGS84": [(25, 45), (-10, 10)],
    "+proj=lcc +lat_1=-30 +lat_0=-30 +lon_0=20 +k_0=0.999 +datum=WGS84": [(25, -35), (10, -10)],
    "+proj=lcc +lat_1=34 +lat_2=36 +lat_0=33 +lon_0=-79 +x_0=609601.22 +ellps=GRS80 +units=us-ft": [(-80, 35)],
    "+proj=merc +lat_ts=40 +lon_0=170 +datum=WGS84": [(-170, 50)],
    "+proj=sinu +R=6371007.181": [(100, 50), (-60, -20)],
    "EPSG:32736": [(31.9, -24.9), (45, -60)],
    "EPSG:32601": [(179, 52), (-177, 84)],
    "EPSG:26912": [(-111.5, 41.9)],
    "EPSG:3857": [(179, 80), (-70, -40)],
    "EPSG:4087": [(100, 50)],
    "EPSG:3031": [(0, -90), (170, -65)],
    "EPSG:3413": [(-50, 70), (135, 89.9)],
    "EPSG:5041": [(100, 85)],
    "EPSG:6931": [(100, 89), (-170, 40)],
    "EPSG:6933": [(100, 50), (-60, -20)],
    "EPSG:3035": [(25, 65), (-9, 38)],
    "EPSG:2154": [(7, 44)],
    "EPSG:3338": [(-170, 57)],
    "+proj=aea +lat_0=50 +lon_0=-154 +lat_1=55 +lat_2=65 +ellps=GRS80": [(175, 52)],
    "EPSG:3577": [(150, -35)],
    "EPSG:2193": [(168, -46)],
    "EPSG:27700": [(-4.6, 54)],
    "EPSG:28992": [(6.5, 53)],
    "EPSG:2056": [(9.8, 46.5)],
    "EPSG:31370": [(5.5, 50)],
    "ESRI:54009": [(100, 50), (-60, -85)],
    "ESRI:54008": [(100, 50)],
}
DEGREES = ("+proj=longlat", "+datum=WGS84", "+type=crs")
PAIRS = [(0, 0, 0, 0), (10, 50, 10.00001, 50), (179.9, -48, -179.9, -48.1), (0, 90, 50, 10), (0, 0, 90, 0),
         (0, 0, 179, 0), (0, 0, 179.7, 0), (0, 0, 180, 0), (0, -30, 179.8, 29.9), (20, 10, -160.3, -10.2),
         (0, 90, 0, -90), (5, 40, -172, -43), (-70, 42, 140, 35)]  # fmt: skip


def run(*command: str, text: str = "") -> str:
    """Return what a command prints."""
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout.strip()


def system(name: str, points: list[tuple[float, float]]) -> dict[str, object]:
    """Return a system's other spellings and its points' longitude, latitude, x, y, and degrees back from x, y."""
    crs = name + " +type=crs" if name.startswith("+") else name
    lines = run("cs2cs", "-f", "%.5f", *DEGREES, "+to", *crs.split(), text="".join(f"{x} {y}\n" for x, y in points))
    planar = [line.split()[:2] for line in lines.splitlines()]
    back = run("cs2cs", "-f", "%.11f", *crs.split(), "+to", *DEGREES, text="".join(f"{x} {y}\n" for x, y in planar))
    rows = [
        [*point, *map(float, xy + line.split()[:2])]
        for point, xy, line in zip(points, planar, back.splitlines(), strict=True)
    ]
    if name in ("EPSG:3035", "EPSG:2193"):  # their official order is north, east
        rows = [[lon, lat, x, y, *rest] for lon, lat, y, x, *rest in rows]
    forms = ["WKT1_ESRI", "WKT1_GDAL"] + (["WKT2_2019"] if name.startswith("+") else [])
    return {"name": name, "points": rows, "wkt": [run("projinfo", "-q", "--single-line", "-o", f, crs) for f in forms]}


def geodesic(lon1: float, lat1: float, lon2: float, lat2: float) -> list[float]:
    """Return two points and the distance between them."""
    line = run("geod", "-I", "+ellps=WGS84", "-F", "%.5f", text=f"{lat1} {lon1} {lat2} {lon2}\n")
    return [lon1, lat1, lon2, lat2, float(line.split()[2])]


systems = ",\n".join(json.dumps(system(name, points)) for name, points in SYSTEMS.items())
geodesics = json.dumps([geodesic(*pair) for pair in PAIRS])
(HERE / "proj.json").write_text(f'{{"systems": [\n{systems}],\n"geodesics": {geodesics}}}\n')
