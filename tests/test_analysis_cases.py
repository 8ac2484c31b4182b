"""Analyses that once gave a wrong number with no warning, each run as its cells in a fresh kernel."""

import shutil
from pathlib import Path

import pytest
from harness import Kernel, shared

# What each case must print: the right number, or a warning with the call that mends its cause.
EXPECTED = {
    "bursts": ["location error", "FitOptions.", "track.Thin("],
    "close_pair": ["(0.891 to 1.76) []", "2 seconds apart", "track.Thin("],
    "dropped_collar": ["(23.8 to 52.6) []", "dropped collar", "track.Slice(0, 699)"],
    "edited_model": ["not the one that was fitted"],
    "error_columns": ["a.csv true 130 km²", "a.csv false 130 km²", "b.csv true 149 km²", "b.csv false 149 km²"],
    "mean_of_unlike_ranges": ["too coarse"],
    "mercator_area": ["(33.5 to 61.3) []", "3.99 times", "Reproject(nil)"],
    "migrant_season": ["(4.65 to 5.06) [] [] []", "2.35 times", "Reproject(nil)"],
    "nested_and_gap": ["ML true 1.03 days", "OccurrenceOptions{MaxGap:", "MeanSpeedOptions{MaxGap:"],
    "one_outlier": ["(33.5 to 61.5) []", "fix 700", "lib.FindOutliers("],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(shared("cases/analysis"), tmp_path, dirs_exist_ok=True)
    said = ""
    monkeypatch.chdir(tmp_path)
    with Kernel() as kernel:
        for cell in (tmp_path / f"{name}.txt").read_text().split("# %%"):
            ran = kernel.run(cell)
            said += ran.printed() + ran.reply.get("evalue", "")
    for words in EXPECTED[name]:
        assert words in said
