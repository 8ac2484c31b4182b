"""Parquet files pass both ways between spoor and pyarrow."""

import json
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas
import pyarrow
import pyarrow.parquet
from harness import Kernel

NOON = datetime(2021, 6, 1, 12, 0, 0, 250_000, UTC)
# Each column's type and values in pyarrow, and the values that it must get back from spoor, if they differ.
COLUMNS: dict[str, tuple[Any, list[Any], list[Any] | None]] = {
    "text": (pyarrow.string(), ["007", "Zoë", "NA"], None),
    "factor": (pyarrow.dictionary(pyarrow.int8(), pyarrow.string()), ["wet", "dry", "wet"], None),
    "double": (pyarrow.float64(), [372363259.830575, -1e-300, float("inf")], None),
    "single": (pyarrow.float32(), [1.5, -2.25, 0.0], None),
    "small": (pyarrow.int8(), [-128, 0, 127], None),
    "unsigned": (pyarrow.uint32(), [0, 1, 2**32 - 1], None),
    "long": (pyarrow.int64(), [-(2**53), 5, 2**53], None),
    "tag": (pyarrow.int64(), [2**53 + 1, -5, 7], ["9007199254740993", "-5", "7"]),
    "hash": (pyarrow.uint64(), [2**64 - 1, 0, 7], ["18446744073709551615", "0", "7"]),
    "flag": (pyarrow.bool_(), [True, False, True], None),
    "money": (pyarrow.decimal128(9, 2), [Decimal("-1.25"), Decimal("0.1"), Decimal(3)], [-1.25, 0.1, 3]),
    "millis": (pyarrow.timestamp("ms", "Africa/Nairobi"), [NOON, NOON.replace(year=1960), NOON], None),
    "nanos": (pyarrow.timestamp("ns", "UTC"), [NOON.replace(microsecond=123457), NOON.replace(year=1960), NOON], None),
    "day": (pyarrow.date32(), [date(1969, 6, 1)] * 3, [datetime(1969, 6, 1, tzinfo=UTC)] * 3),
    "clock": (pyarrow.time64("us"), [time(1, 0, 0, 500_000)] * 3, [3600.5] * 3),
    "nothing": (pyarrow.null(), [None] * 3, None),
}
WAYS: list[dict[str, Any]] = [
    {},
    {"compression": "zstd", "data_page_version": "2.0", "row_group_size": 150},
    {"compression": "gzip", "use_dictionary": False, "data_page_size": 100, "write_batch_size": 33},
    {"compression": "none", "use_deprecated_int96_timestamps": True, "store_decimal_as_integer": True},
    {"dictionary_pagesize_limit": 10, "write_batch_size": 2, "data_page_version": "2.0"},
    {
        "use_dictionary": False,
        "column_encoding": {
            **dict.fromkeys(["small", "long", "tag", "nanos"], "DELTA_BINARY_PACKED"),
            **dict.fromkeys(["double", "single", "money"], "BYTE_STREAM_SPLIT"),
            "text": "DELTA_BYTE_ARRAY",
            "factor": "DELTA_LENGTH_BYTE_ARRAY",
        },
    },
]


def copy(kernel: Kernel, path: Path) -> tuple[Any, str]:
    """Have spoor read a file and save it; return what pyarrow reads from that, and what spoor said."""
    out = path.with_name("out.parquet")
    ran = kernel.run(f"f, err := lib.ReadFrame(ctx, {json.dumps(str(path))})\nf.Save({json.dumps(str(out))})\nf")
    assert ran.reply["status"] == "ok", ran.reply
    return pyarrow.parquet.read_table(out), ran.text


def test_every_type_and_encoding(kernel: Kernel, tmp_path: Path) -> None:
    given = {name: pyarrow.array([*values, None] * 100, kind) for name, (kind, values, _) in COLUMNS.items()}
    table = pyarrow.table({"nested": [{"a": 1, "b": [2]}] * 400, **given})
    for way in WAYS:
        pyarrow.parquet.write_table(table, tmp_path / "in.parquet", **way)
        back, said = copy(kernel, tmp_path / "in.parquet")
        assert back.to_pydict() == {name: [*(c[2] or c[1]), None] * 100 for name, c in COLUMNS.items()}, way
        assert '"nested"' in said


def test_pandas_lengths_of_time_become_seconds(kernel: Kernel, tmp_path: Path) -> None:
    pandas.DataFrame({"wait": [timedelta(hours=2)], "when": [datetime(2021, 6, 1)]}).to_parquet(tmp_path / "in.parquet")
    back, said = copy(kernel, tmp_path / "in.parquet")
    assert back["wait"].to_pylist() == [7200]
    assert "read as UTC" in said


def test_tracks(kernel: Kernel, tmp_path: Path) -> None:
    times = [datetime(2021, 6, 1, hour) for hour in (12, 13, 14)]
    fixes = {"id": ["007"] * 3, "time": times, "lon": [31.7, 31.71, 31.72], "lat": [-25.0, -25.01, -25.0]}
    pyarrow.parquet.write_table(pyarrow.table(fixes), tmp_path / "in.parquet")
    source, out = (json.dumps(str(tmp_path / name)) for name in ("in.parquet", "out.parquet"))
    ran = kernel.run(f'ts, err := lib.ReadTracks({source}, lib.ReadOptions{{Zone: "UTC+2"}})\nts.SaveParquet({out})')
    assert ran.reply["status"] == "ok", ran.reply
    back = pyarrow.parquet.read_table(tmp_path / "out.parquet", columns=list(fixes)).to_pydict()
    assert back == {**fixes, "time": [t.replace(tzinfo=UTC) - timedelta(hours=2) for t in times]}
