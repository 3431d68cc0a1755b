"""Tables in Spark, and nodes on their partitions."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa  # type: ignore[import-untyped]
import pyarrow.dataset  # type: ignore[import-untyped]
import pyspark
from pyspark.sql import SparkSession
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema

import cellflow_spark
import cellflow_worker
from cellflow_spark import ERROR, PLACE, REPORT, ROW, NodeThrew, Step, column_names, for_polars, for_spark
from cellflow_worker import Header, WorkerError
from protocol import Answer, Driver, Engine, counted
from spark_tables import Cached, Table, key_column, numbered, side_by_side, write_parquet

OLDEST_SPARK = 4
SAMPLE_ROWS = 200
TOO_LARGE = (
    "It needs a whole table of {rows:,} rows on the driver, which is more than Spark will send there. Mark the "
    "function @rowWise() or @perKey(...) if it is one of those, or save the table with @saveTo.parquet."
)
UNFIT_PYTHON = re.compile(r'No module named \S+|Cannot run program ".*?"|Python in worker has different version')


def refuse_if_not_row_wise(call: Callable[[Any], tuple[Header, Any]], sample: Any, whole: Any) -> None:
    half = len(sample) // 2
    if not half:
        return
    halves = [call(part)[1] for part in (sample.slice(0, half), sample.slice(half))]

    def text(*tables: Any) -> str:
        return repr(
            [row for table in tables for row in zip(*(each.to_pylist() for each in for_spark(table)), strict=True)]
        )

    # A function that draws random numbers differs from itself too, and may still be row-wise.
    if text(*halves) != text(whole) == text(call(sample)[1]):
        raise WorkerError(
            "It is marked @rowWise, but its result for a row depends on other rows, so partitions would change it. "
            "Remove the mark to give it whole columns, or mark it @perKey(...)."
        )


def open_session(address: str | None, settings: Header) -> Any:
    # Tables cross as Arrow, through calls that Spark has had since 4.0.
    if int(pyspark.__version__.split(".")[0]) < OLDEST_SPARK:
        raise WorkerError(f"it needs Spark {OLDEST_SPARK}.0 or later, and this is {pyspark.__version__}.")
    options = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.caseSensitive": "true",
        "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
        "spark.driver.defaultJavaOptions": f"-Djava.io.tmpdir={settings['scratch']}",
        "spark.sql.warehouse.dir": settings["scratch"],
    }
    if not address:
        os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=settings["python"])
        options["spark.driver.host"] = "127.0.0.1"
        options["spark.local.dir"] = settings["scratch"]
        options["spark.sql.shuffle.partitions"] = str(settings["workers"] * 2)
        options["spark.sql.adaptive.coalescePartitions.enabled"] = "false"
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise WorkerError("it needs Java 17 or later, on the PATH or named by JAVA_HOME.")
    builder: Any = SparkSession.builder
    return (
        builder.master(address or f"local[{settings['workers']},3]")
        .appName("cellflow")
        .config(map=options)
        .getOrCreate()
    )


class SparkEngine(Engine[Table]):
    def __init__(self, driver: Driver, settings: Header) -> None:
        super().__init__(driver, settings)
        self.session = open_session(self.address, settings)
        self.context = self.session.sparkContext
        self.running: set[int] = set()
        for module in (cellflow_worker, cellflow_spark):
            self.context.addPyFile(module.__file__)
        where = self.address or counted(self.workers, "worker")
        self.description = f"Spark {pyspark.__version__}, {where}"

    def share(self, bundle: bytes) -> object:
        return self.context.broadcast(bundle)

    def cancel(self, request: Header, blobs: list[bytes]) -> None:
        self.running.discard(request["id"])
        self.context._jsc.sc().cancelJobGroupAndFutureJobs(str(request["id"]))

    def close(self) -> None:
        self.running.clear()
        self.session.stop()

    def job(self, request: Header, work: Callable[[], Answer]) -> None:
        def in_group() -> Answer:
            self.context.setJobGroup(str(request["id"]), request.get("task", {}).get("node", request["op"]), True)
            try:
                return work()
            except Exception as error:
                if self.address and (unfit := UNFIT_PYTHON.search(str(error))):
                    raise WorkerError(
                        f'The cluster cannot run it with the Python "{self.context.pythonExec}": {unfit[0]}. '
                        f"Before you join it, set PYSPARK_PYTHON to a Python {self.context.pythonVer} on the executors "
                        f"that has pyarrow and pandas. On this machine, {sys.executable} is one."
                    ) from error
                raise
            finally:
                self.running.discard(request["id"])

        self.running.add(request["id"])
        self.driver.answer_later(request["id"], in_group)

    def keep(self, request: Header, table: Table, **more: object) -> Answer:
        self.values[request["id"]] = table
        return {"rows": table.rows, "columns": table.schema.names, **more}, []

    def read(self, request: Header, blobs: list[bytes]) -> None:
        def work() -> Answer:
            found = self.session.read.parquet(request["path"])
            names = column_names(len(found.columns))
            quoted = ("`" + name.replace("`", "``") + "`" for name in found.columns)
            marks = [found["_metadata.file_path"].alias(ROW), found["_metadata.row_index"].alias(PLACE)]
            frame = found.select(*marks, *(found[old].alias(new) for old, new in zip(quoted, names, strict=True)))
            schema = to_arrow_schema(found.schema, timezone="UTC")
            # The file knows types that Spark lacks, such as unsigned integers.
            with suppress(OSError, ValueError):
                stored = pyarrow.dataset.dataset(str(Path(request["path"]))).schema
                schema = pa.schema(stored.field(each.name) if each.name in stored.names else each for each in schema)
            frame, rows = numbered(frame, names)
            return self.keep(request, Table(frame, names, schema, rows))

        self.job(request, work)

    def upload(self, request: Header, blobs: list[bytes]) -> None:
        def work() -> Answer:
            table = cellflow_spark.from_ipc(blobs[0])
            names = column_names(table.num_columns)
            rows = pa.array(range(len(table)), pa.int64())
            given = pa.Table.from_arrays([rows, *for_spark(table)], [ROW, *names])
            frame = self.session.createDataFrame(given, from_arrow_schema(given.schema, prefer_timestamp_ntz=True))
            return self.keep(request, Table(frame, names, table.schema, len(table)))

        self.job(request, work)

    def select(self, request: Header, blobs: list[bytes]) -> None:
        whole = self.values[request["value"]]
        places = [whole.schema.names.index(name) for name in request["columns"]]
        schema = pa.schema(whole.schema.field(place) for place in places)
        table = Table(whole.frame, [whole.names[place] for place in places], schema, whole.rows, whole.cached)
        self.driver.answer(request["id"], lambda: self.keep(request, table))

    def append(self, request: Header, blobs: list[bytes]) -> None:
        tables = [self.values[each] for each in (request["value"], *request["added"])]

        def work() -> Answer:
            frame, (own, *added) = side_by_side(tables)
            columns = {field.name: (name, field) for name, field in zip(own, tables[0].schema, strict=True)}
            for title, (name,), table in zip(request["names"], added, tables[1:], strict=True):
                columns[title] = (name, table.schema.field(0).with_name(title))
            names, fields = zip(*columns.values(), strict=True)
            cached = tuple(each for table in tables for each in table.cached)
            return self.keep(request, Table(frame, list(names), pa.schema(fields), tables[0].rows, cached))

        self.job(request, work)

    def fetch(self, request: Header, blobs: list[bytes]) -> None:
        table = self.values[request["value"]]

        def work() -> Answer:
            try:
                rows = table.frame.select(ROW, *table.names).toArrow().sort_by(ROW)
            except Exception as error:
                if "maxResultSize" in str(error) or "OutOfMemory" in str(error):
                    raise WorkerError(TOO_LARGE.format(rows=table.rows)) from error
                raise
            return {}, [cellflow_spark.to_ipc(for_polars(rows.columns[1:], table.schema))]

        self.job(request, work)

    def write(self, request: Header, blobs: list[bytes]) -> None:
        table = self.values[request["value"]]

        def work() -> Answer:
            write_parquet(table, request["path"], request["isLocal"])
            return {}, []

        self.job(request, work)

    def apply(self, request: Header, blobs: list[bytes]) -> None:
        arguments = [each and self.values[each["value"]] for each in request["tables"]]
        bundle = self.bundles[request["task"]["bundle"]]

        def work() -> Answer:
            try:
                return self.compute(request, arguments, bundle, blobs)
            except NodeThrew as thrown:
                return {"report": thrown.report}, [thrown.blob]

        self.job(request, work)

    def compute(self, request: Header, arguments: list[Table | None], bundle: object, scalars: list[bytes]) -> Answer:
        tables = [table for table in arguments if table]
        frame, names = side_by_side(tables)
        keys = [key_column(key, arguments, names) for key in request["keys"]]
        places = iter(range(len(scalars), len(scalars) + len(tables)))
        args = [
            {"arrow": next(places), "kind": table["kind"]} if table else scalar
            for table, scalar in zip(request["tables"], request["task"]["args"], strict=True)
        ]
        inputs = [(own, table.schema) for own, table in zip(names, tables, strict=True)]
        step = Step(self.runtime, {**request["task"], "args": args}, bundle, scalars, inputs)

        # Spark has to be told the result's type, and only running the function shows it.
        first = frame.where(frame[ROW] < (1 if keys else SAMPLE_ROWS))
        if keys:
            wanted = first.select(*(first[key].alias(f"first_{key}") for key in keys))
            first = frame.join(wanted, [frame[key].eqNullSafe(wanted[f"first_{key}"]) for key in keys], "left_semi")
        sample = first.toArrow().sort_by(ROW)

        def stop_if_cancelled() -> None:
            if request["id"] not in self.running:
                raise CancelledError

        call = partial(step.call, while_waiting=stop_if_cancelled)
        report, result = call(sample)
        step.schema = result.schema
        is_frame = report["gives"] == "frame"
        if not keys:
            refuse_if_not_row_wise(call, sample, result)

        schema = from_arrow_schema(step.output_schema(), prefer_timestamp_ntz=True)
        if keys:
            mapped = frame.groupBy(*keys).applyInArrow(lambda group: step.on_table(group), schema)
        else:
            # A frame's rows are ordered by their batch, so each batch has to be an unbroken run of rows.
            ordered = frame.repartitionByRange(ROW).sortWithinPartitions(ROW) if is_frame else frame
            mapped = ordered.mapInArrow(step.on_batches, schema)
        cached = Cached(mapped)
        return self.finish_step(request, cached, step, report["gives"], tables[0].rows)

    def finish_step(self, request: Header, cached: Cached, step: Step, gives: str, rows: int) -> Answer:
        mapped = cached.frame
        report: Header = {"gives": gives, "prints": [], "fileReads": []}
        for _, text, error in sorted(mapped.where(mapped[ROW].isNull()).select(PLACE, REPORT, ERROR).collect()):
            told = json.loads(text)
            if "failure" in told:
                raise WorkerError(told["failure"])
            for kind in ("prints", "fileReads"):
                report[kind] += told[kind]
            if error is not None:
                raise NodeThrew({**report, "gives": "error"}, bytes(error))
        names = column_names(len(step.schema))
        frame = mapped.where(mapped[ROW].isNotNull())
        if gives == "frame":
            frame, rows = numbered(frame, names)
        return self.keep(request, Table(frame, names, step.schema, rows, (cached,)), report=report)


start = SparkEngine
