"""Starts or joins an engine, and serves a cellflow driver on the standard input and output."""

from __future__ import annotations

import gc
import importlib
import os
import queue
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from typing import Any

from cellflow_worker import Header, Reader
from protocol import Driver, Engine

CLOSE_SECONDS = 15

Requests = queue.SimpleQueue[tuple[Header, list[bytes]] | None]


def end_all() -> None:
    """Ends this process, which leads its group, and all that the engine has left in it."""
    os.killpg(os.getpid(), signal.SIGKILL)


def listen(requests: Requests, has_started: threading.Event) -> None:
    """Reads on a thread of its own, so that the driver's end is noticed even if the engine hangs."""
    reader = Reader(os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    with suppress(EOFError, OSError):
        while True:
            requests.put(reader.read())
    requests.put(None)
    if not has_started.is_set():
        os.kill(os.getpid(), signal.SIGINT)
    threading.Timer(CLOSE_SECONDS, end_all).start()


def start(driver: Driver, settings: Header) -> Engine[Any] | None:
    try:
        engine: Engine[Any] = importlib.import_module(f"on_{settings['engine']}").start(driver, settings)
    except ImportError as error:
        driver.send({"id": settings["id"], "failure": str(error), "isMissing": True})
    except Exception as error:
        action = f"join the cluster at {settings['address']}" if settings.get("address") else "start"
        driver.send({"id": settings["id"], "failure": f"{settings['engine'].title()} could not {action}: {error}"})
    else:
        driver.send({"id": settings["id"], "description": engine.description, "scratch": settings["scratch"]})
        return engine
    return None


def serve(driver: Driver, engine: Engine[Any], requests: Requests) -> None:
    for request, blobs in iter(requests.get, None):
        try:
            getattr(engine, request["op"])(request, blobs)
        except Exception as error:
            driver.fail(request.get("id", 0), error)


def main() -> None:
    driver = Driver()
    requests: Requests = queue.SimpleQueue()
    has_started = threading.Event()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=listen, args=(requests, has_started), daemon=True).start()
    try:
        # Short, since Ray puts sockets in it and their paths are limited.
        with tempfile.TemporaryDirectory(prefix="cf", dir="/tmp", ignore_cleanup_errors=True) as scratch:
            first = requests.get()
            engine = first and start(driver, {**first[0], "scratch": scratch, "python": sys.executable})
            has_started.set()
            if engine:
                # Spares each later collection a walk over all that the engine has imported.
                gc.freeze()
                try:
                    serve(driver, engine, requests)
                finally:
                    engine.close()
    finally:
        end_all()


if __name__ == "__main__":
    main()
