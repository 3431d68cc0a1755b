"""Spark's frames as tables whose rows have an order."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa  # type: ignore[import-untyped]
import pyarrow.compute as pc  # type: ignore[import-untyped]
from pyspark.sql import functions

from cellflow_spark import PLACE, ROW, column_names
from cellflow_worker import Header, WorkerError


class Cached:
    """Keeps a frame's rows in the executors for as long as a table rests on them."""

    def __init__(self, frame: Any) -> None:
        self.frame = frame.persist()

    def __del__(self) -> None:
        with suppress(Exception):
            self.frame.unpersist()


@dataclass(frozen=True)
class Table:
    """Some columns of `frame`, whose rows are numbered from 0. Tables of one frame need no join."""

    frame: Any
    names: list[str]
    schema: Any
    rows: int
    cached: tuple[Cached, ...] = ()


def numbered(frame: Any, names: list[str]) -> tuple[Any, int]:
    """Numbers the rows in the order of ROW and then PLACE, which counts from 0 within each ROW. Also counts them."""
    counts = frame.groupBy(ROW).count().toArrow().sort_by(ROW)
    if not len(counts):
        return frame.select(functions.col(PLACE).alias(ROW), *names), 0
    ends = pc.cumulative_sum(counts["count"])
    offsets = frame.sparkSession.createDataFrame(
        pa.table({ROW: counts[ROW], "offset": pc.subtract(ends, counts["count"])})
    )
    # Sent to every executor, so that the rows stay in their partitions.
    joined = frame.join(functions.broadcast(offsets), ROW)
    return joined.select((joined["offset"] + joined[PLACE]).alias(ROW), *names), ends[-1].as_py()


def side_by_side(tables: list[Table]) -> tuple[Any, list[list[str]]]:
    """One frame with the columns of all, and the names that each table's have in it."""
    if len(counts := {table.rows for table in tables}) > 1:
        raise WorkerError(f"Its tables are not of one length: they have {' and '.join(map(str, sorted(counts)))} rows.")
    names = [column_names(len(table.names), f"t{index}_") for index, table in enumerate(tables)]
    joined = None
    for frame in {id(table.frame): table.frame for table in tables}.values():
        own = [
            frame[old].alias(new)
            for table, renamed in zip(tables, names, strict=True)
            if table.frame is frame
            for old, new in zip(table.names, renamed, strict=True)
        ]
        part = frame.select(ROW, *own)
        joined = part if joined is None else joined.join(part, ROW)
    return joined, names


def key_column(key: Header, arguments: list[Table | None], names: list[list[str]]) -> str:
    """The key's name in the frame that `side_by_side` made of the arguments."""
    tables = [table for table in arguments[: key["position"] + 1] if table]
    index: int = tables[-1].schema.names.index(key["column"]) if "column" in key else 0
    return names[len(tables) - 1][index]


def write_parquet(table: Table, path: str, is_local: bool) -> None:
    frame = table.frame.orderBy(ROW).select(*table.names).toDF(*table.schema.names)
    if not is_local:
        frame.write.mode("overwrite").parquet(path)
        return
    # Spark empties a folder before it computes what goes into it, and that may fail, or be read from there.
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="cellflow-", dir=target.parent) as scratch:
        draft = Path(scratch, "new")
        frame.write.parquet(f"file:{draft}")
        # Checksums in the folder would keep polars from reading it.
        for extra in draft.glob(".*.crc"):
            extra.unlink()
        with suppress(FileNotFoundError):
            target.rename(Path(scratch, "old"))
        draft.rename(target)
