"""Nodes as Ray tasks."""

from __future__ import annotations

import importlib.util
import io
import json
import logging
import os
import pickle
import re
import sys
import zlib
from typing import Any

# Ray reads these as it is imported.
os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["RAY_DEDUP_LOGS"] = "0"
# By default Ray retries without end a task that it killed for lack of memory, whatever `max_retries` is.
os.environ.setdefault("RAY_task_oom_retries", "2")

import ray

import cellflow_worker
from cellflow_worker import MOST_ATTEMPTS, Header, WorkerError
from protocol import INLINE_BYTES, Driver, Engine, counted

LIVE = "cellflow-print "
LIVE_LINE = re.compile(LIVE + r"(\{.*\})")


def run_node(envelope: bytes, *held: Any) -> tuple[bytes, bytes]:
    """Ray spends more on each argument and result than on a whole empty task, but for bytes. So we pickle them."""
    runtime, task, is_wanted, inline = pickle.loads(envelope)
    fetched = iter(held)
    *blobs, bundle = (next(fetched) if each is None else each for each in inline)
    report, blob = cellflow_worker.run_task(
        runtime,
        task,
        lambda: zlib.decompress(bundle) if isinstance(bundle, bytes) else ray.get(bundle[0]),
        blobs,
        lambda printed: print(LIVE + json.dumps(printed), flush=True),
    )
    outcome, value = cellflow_worker.result_of(report, blob, is_wanted)
    return pickle.dumps(outcome), value


class LivePrints(io.StringIO):
    """Stands in for the standard output, to which Ray copies what its workers print."""

    def __init__(self, driver: Driver) -> None:
        super().__init__()
        self.driver = driver

    def write(self, text: str) -> int:
        for found in LIVE_LINE.finditer(text):
            self.driver.send({"live": json.loads(found[1])})
        return len(text)


def start_on_loopback(workers: int, scratch: str) -> None:
    from ray._private import accelerators, node, ray_constants

    # Without this Ray listens on the machine's public address, which it finds by way of a public DNS server.
    os.environ[ray_constants.ENABLE_RAY_CLUSTERS_ENV_VAR] = "0"
    ray_constants.ENABLE_RAY_CLUSTER = False
    # Even with the dashboard and usage reports off, their process asks the clouds' metadata services who it is.
    setattr(node.Node, "start_api_server", lambda *_, **__: None)  # noqa: B010
    # A count that is given is not detected, which for TPUs also means a call to a metadata service.
    absent = {name: 0.0 for name in accelerators.get_all_accelerator_resource_names() if name != "GPU"}
    ray.init(
        address="local",
        num_cpus=workers,
        num_gpus=0,
        resources=absent,
        include_dashboard=False,
        logging_level=logging.ERROR,
        _node_ip_address="127.0.0.1",
        _temp_dir=scratch,
        _system_config={"enable_metrics_collection": False},
    )


class RayEngine(Engine[Any]):
    def __init__(self, driver: Driver, settings: Header) -> None:
        if str(settings.get("address")).startswith("ray://") and not importlib.util.find_spec("grpc"):
            raise WorkerError('a ray:// address needs Ray\'s client. Run: npx cellflow setup ray --with "ray[client]"')
        super().__init__(driver, settings)
        sys.stdout = LivePrints(driver)
        if self.address:
            ray.init(address=self.address, logging_level=logging.ERROR)
        else:
            start_on_loopback(self.workers, settings["scratch"])
        # The workers of a cluster that was started elsewhere cannot import these.
        for module in (cellflow_worker, sys.modules[__name__]):
            ray.cloudpickle.register_pickle_by_value(module)
        self.task = ray.remote(num_returns=2, max_retries=MOST_ATTEMPTS - 1)(run_node)
        slots = int(ray.cluster_resources().get("CPU", 0))
        self.description = f"Ray {ray.__version__}, {counted(slots, 'worker')}"

    def share(self, bundle: bytes) -> object:
        return ray.put(bundle)

    def bundle(self, request: Header, blobs: list[bytes]) -> None:
        """Code shrinks enough to go with each task, which costs Ray less than a reference does."""
        small = zlib.compress(blobs[0]) if len(blobs[0]) <= 30 * INLINE_BYTES else None
        self.bundles[request["name"]] = small if small and len(small) <= INLINE_BYTES else self.share(blobs[0])

    def run(self, request: Header, blobs: list[bytes]) -> None:
        task = request["task"]
        # Inside a list a reference stays unfetched, unless the worker needs it.
        bundle = self.bundles[task["bundle"]]
        given = [*self.arguments(request, blobs), bundle if isinstance(bundle, bytes) else [bundle]]
        inline = [each if isinstance(each, bytes) else None for each in given]
        envelope = pickle.dumps((self.runtime, task, request["isWanted"], inline))
        outcome, value = self.task.remote(envelope, *(each for each in given if not isinstance(each, bytes)))
        self.values[request["id"]] = value
        outcome.future().add_done_callback(lambda done: self.finish(request["id"], lambda: pickle.loads(done.result())))

    def fetch(self, request: Header, blobs: list[bytes]) -> None:
        value = self.values[request["value"]]
        self.driver.answer_later(request["id"], lambda: ({}, [ray.get(value)]))

    def cancel(self, request: Header, blobs: list[bytes]) -> None:
        if (value := self.values.pop(request["id"], None)) is not None:
            ray.cancel(value)

    def close(self) -> None:
        ray.shutdown()


start = RayEngine
