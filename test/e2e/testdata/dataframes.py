"""Loads each Parquet and CSV file under a folder in pandas and in polars, as an analyst would."""

import pathlib
import sys

import pandas
import polars


def same(path, ours, theirs):
    """Fails unless a polars frame and a pandas one have the same columns and values."""
    assert ours.columns == list(theirs.columns) and len(ours) == len(theirs), f"{path}: the shapes differ"
    for name in ours.columns:
        for x, y in zip(ours[name].to_list(), theirs[name].tolist()):
            if x in (None, ""):
                agree = pandas.isna(y) or y == ""
            else:
                agree = x == y
            assert agree, f"{path}: {name} has {x!r} in polars and {y!r} in pandas"


def load_parquet(path):
    frame = polars.read_parquet(path)
    same(path, frame, pandas.read_parquet(path))
    return frame.schema


def load_csv(path, floats):
    frame, whole = polars.read_csv(path), polars.read_csv(path, infer_schema_length=None)
    for name, kind in frame.schema.items():
        if frame[name].head(100).null_count() == min(len(frame), 100):
            frame = frame.with_columns(whole[name])  # nulls tell no reader a type
            continue
        assert kind == whole.schema[name], f"{path}: {name} looks like {kind} at first, and is {whole.schema[name]}"
        assert not (name in floats and kind.is_integer()), f"{path}: the floats of {name} look like integers"
    same(path, frame, pandas.read_csv(path, float_precision="round_trip"))  # by default it drops the last digits


folder = pathlib.Path(sys.argv[1])
schemas = [load_parquet(path) for path in sorted(folder.rglob("*.parquet"))]
floats = {name for schema in schemas for name, kind in schema.items() if kind.is_float()}
sheets = sorted(folder.rglob("*.csv"))
for path in sheets:
    load_csv(path, floats)
print(f"loaded {len(schemas)} Parquet and {len(sheets)} CSV files")
