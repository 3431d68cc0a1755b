"""What a Spark executor runs: a node on one batch of rows. This file is sent to the executors."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa  # type: ignore[import-untyped]

from cellflow_worker import Header, Runtime, WorkerError, run_task

# Spark keeps no order, so each row carries its number. A step's rows carry their batch's first and their place in it.
ROW, PLACE, REPORT, ERROR = "row", "place", "report", "error"


def from_ipc(blob: bytes) -> Any:
    return pa.ipc.open_file(pa.py_buffer(blob)).read_all()


def to_ipc(table: Any) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_file(sink, table.schema) as writer:
        writer.write_table(table.unify_dictionaries())
    blob: bytes = sink.getvalue().to_pybytes()
    return blob


def spark_type(kind: Any) -> Any:
    """The nearest type that Spark has and that loses nothing."""
    types = pa.types
    if types.is_dictionary(kind) or types.is_string_view(kind) or types.is_large_string(kind):
        return pa.string()
    if types.is_binary_view(kind) or types.is_large_binary(kind):
        return pa.binary()
    if types.is_unsigned_integer(kind):
        return pa.decimal128(20, 0) if kind.bit_width == 64 else pa.int64()
    if types.is_timestamp(kind):
        return pa.timestamp("us", kind.tz and "UTC")
    if types.is_duration(kind):
        return pa.duration("us")
    if types.is_list(kind) or types.is_large_list(kind):
        return pa.list_(spark_type(kind.value_type))
    if types.is_struct(kind):
        return pa.struct([(field.name, spark_type(field.type)) for field in kind])
    return kind


def cast(column: Any, kind: Any) -> Any:
    if pa.types.is_dictionary(column.type):
        parts = [part.dictionary.cast(pa.string()).take(part.indices) for part in column.chunks]
        column = pa.chunked_array(parts, pa.string())
    if pa.types.is_dictionary(kind):
        return (
            column.cast(pa.large_string()).dictionary_encode().cast(pa.dictionary(kind.index_type, pa.large_string()))
        )
    return column.cast(kind)


def for_spark(table: Any) -> list[Any]:
    return [cast(column, spark_type(column.type)) for column in table.columns]


def for_polars(columns: list[Any], schema: Any) -> Any:
    """The columns with the names and types that they have in polars."""
    arrays = [cast(column, field.type) for column, field in zip(columns, schema, strict=True)]
    fields = [field.with_type(array.type).with_nullable(True) for field, array in zip(schema, arrays, strict=True)]
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields))


def column_names(count: int, prefix: str = "c") -> list[str]:
    """Users' names stay out of Spark, which reads dots and case in them its own way."""
    return [f"{prefix}{index}" for index in range(count)]


class NodeThrew(Exception):
    def __init__(self, report: Header, blob: bytes) -> None:
        self.report, self.blob = report, blob


@dataclass
class Step:
    runtime: Runtime
    task: Header
    # Its bytes, or a broadcast of them.
    bundle: Any
    scalars: list[bytes]
    # For each table among the arguments: its columns in a batch, and its schema in polars.
    inputs: list[tuple[list[str], Any]]
    # Of the result in polars, once a sample has shown it.
    schema: Any = None

    def call(self, batch: Any, while_waiting: Callable[[], None] = lambda: None) -> tuple[Header, Any]:
        tables = [to_ipc(for_polars([batch[name] for name in names], schema)) for names, schema in self.inputs]
        report, blob = run_task(
            self.runtime,
            self.task,
            lambda: getattr(self.bundle, "value", self.bundle),
            [*self.scalars, *tables],
            while_waiting=while_waiting,
        )
        if report["gives"] == "error":
            raise NodeThrew(report, blob)
        result = from_ipc(blob)
        if report["gives"] == "series" and len(result) != len(batch):
            raise WorkerError(f"With @rowWise it has to return a value per row, not {len(result)} for {len(batch)}.")
        return report, result

    def output_schema(self) -> Any:
        values = zip(column_names(len(self.schema)), map(spark_type, self.schema.types), strict=True)
        return pa.schema([(ROW, pa.int64()), (PLACE, pa.int64()), (REPORT, pa.string()), (ERROR, pa.binary()), *values])

    def on_table(self, batch: Any) -> Any:
        """The result's rows, and one more that has no number and holds the report."""
        schema = self.output_schema()
        batch = batch.sort_by(ROW)
        parts, error = [], None
        try:
            report, result = self.call(batch)
            if [spark_type(kind) for kind in result.schema.types] != schema.types[4:]:
                raise WorkerError(
                    f"It returns {describe(result.schema)} for some rows, and {describe(self.schema)} for others. "
                    "Cast its result to one type."
                )
            count = len(result)
            rows = batch[ROW] if report["gives"] == "series" else pa.repeat(batch[ROW][0], count)
            marks = [
                rows,
                pa.array(range(count), pa.int64()),
                pa.nulls(count, pa.string()),
                pa.nulls(count, pa.binary()),
            ]
            parts.append(pa.Table.from_arrays([*marks, *for_spark(result)], schema=schema))
        except NodeThrew as thrown:
            report, error = thrown.report, thrown.blob
        except WorkerError as fault:
            report = {"failure": str(fault)}
        told = {PLACE: batch[ROW][0].as_py(), REPORT: json.dumps(report), ERROR: error}
        return pa.concat_tables([*parts, pa.Table.from_pylist([told], schema=schema)])

    def on_batches(self, batches: Iterator[Any]) -> Iterator[Any]:
        for batch in batches:
            if len(batch):
                yield from self.on_table(pa.Table.from_batches([batch])).to_batches()


def describe(schema: Any) -> str:
    return ", ".join(str(spark_type(kind)) for kind in schema.types)
