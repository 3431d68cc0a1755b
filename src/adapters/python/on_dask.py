"""Nodes as Dask tasks."""

from __future__ import annotations

import logging
import uuid
from importlib.metadata import version
from pathlib import Path
from typing import Any

import dask
import distributed

import cellflow_dask
import cellflow_worker
from cellflow_worker import Header
from protocol import CONNECT_SECONDS, Driver, Engine, counted


def start_on_loopback(workers: int, scratch: str) -> Any:
    # Dask always opens its HTTP ports. They get no routes, and stay on loopback.
    dask.config.set({"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []})
    dask.config.set({"temporary-directory": scratch})
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=scratch,
        silence_logs=logging.ERROR,
    )


class DaskEngine(Engine[Any]):
    def __init__(self, driver: Driver, settings: Header) -> None:
        super().__init__(driver, settings)
        self.cluster = None if self.address else start_on_loopback(self.workers, settings["scratch"])
        self.client: Any = distributed.Client(self.address or self.cluster, timeout=CONNECT_SECONDS)
        if self.address:
            for module in (cellflow_worker, cellflow_dask):
                self.client.upload_file(str(Path(str(module.__file__))))
        self.topic = f"cellflow-{uuid.uuid4().hex}"
        self.client.subscribe_topic(self.topic, lambda event: driver.send({"live": event[1]}))
        self.running: dict[int, Any] = {}
        slots = sum(self.client.nthreads().values())
        self.description = f"Dask {version('dask')}, {counted(slots, 'worker')}"

    def share(self, bundle: bytes) -> object:
        # As a task rather than scattered data, which would be lost with the worker that holds it.
        return self.client.submit(bytes, bundle, pure=False)

    def run(self, request: Header, blobs: list[bytes]) -> None:
        number, task = request["id"], request["task"]
        key = f"{task['node']}-{uuid.uuid4().hex}"
        call = cellflow_dask.Call(self.runtime, task, request["isWanted"], self.topic)
        value = self.client.submit(call, self.bundles[task["bundle"]], *self.arguments(request, blobs), key=key)
        self.values[number] = value
        self.watch(number, value)

    def watch(self, number: int, future: Any) -> None:
        self.running[number] = future
        future.add_done_callback(lambda _: self.driver.pool.submit(self.on_done, number))

    def on_done(self, number: int) -> None:
        future = self.running.pop(number, None)
        if future is None:
            return
        if future.status in ("finished", "lost", "pending") and future.type is not cellflow_dask.Returned:
            self.watch(number, self.client.submit(cellflow_dask.outcome_in, future, pure=False, priority=1))
        else:
            self.finish(number, lambda: future.result().outcome)

    def fetch(self, request: Header, blobs: list[bytes]) -> None:
        value = self.values[request["value"]]
        self.driver.answer_later(request["id"], lambda: ({}, [value.result().value]))

    def cancel(self, request: Header, blobs: list[bytes]) -> None:
        futures = [held.pop(request["id"], None) for held in (self.running, self.values)]
        self.driver.pool.submit(self.client.cancel, [future for future in futures if future is not None])

    def close(self) -> None:
        if self.address:
            self.client.run(cellflow_worker.stop_idle, on_error="ignore")
        self.client.close()
        if self.cluster:
            self.cluster.close()


start = DaskEngine
