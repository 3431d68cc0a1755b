"""What the bridge asks of an engine, and how an engine answers."""

from __future__ import annotations

import os
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Generic, TypeVar
from urllib.parse import urlsplit

from cellflow_worker import Header, Outcome, Runtime, WorkerError, write_message

Answer = tuple[Header, Sequence[bytes]]
Held = TypeVar("Held")

CONNECT_SECONDS = 20
# A bundle up to this size goes with each task, which costs the engines less than a shared object.
INLINE_BYTES = 30_000


class Driver:
    """The pipe to the Node process that started us. Any thread may write to it."""

    def __init__(self) -> None:
        # Engines print, so the pipe moves away from the standard output.
        self.fd = os.dup(1)
        os.dup2(2, 1)
        self.lock = threading.Lock()
        self.pool = ThreadPoolExecutor(16)

    def send(self, header: Header, blobs: Sequence[bytes] = ()) -> None:
        with self.lock, suppress(BrokenPipeError):
            write_message(self.fd, header, blobs)

    def fail(self, request: int, error: BaseException) -> None:
        cause = getattr(error, "cause", None)
        reason = cause if isinstance(cause, WorkerError) else error
        text = str(reason).strip()[:2000]
        self.send(
            {"id": request, "failure": text if isinstance(reason, WorkerError) else f"{type(error).__name__}: {text}"}
        )

    def answer(self, request: int, work: Callable[[], Answer]) -> None:
        try:
            header, blobs = work()
        except BaseException as error:
            self.fail(request, error)
        else:
            self.send({**header, "id": request}, blobs)

    def answer_later(self, request: int, work: Callable[[], Answer]) -> None:
        self.pool.submit(self.answer, request, work)


class Engine(ABC, Generic[Held]):
    """Each public method but `close` serves the requests of its name, and must not block."""

    description: str

    def __init__(self, driver: Driver, settings: Header) -> None:
        self.driver = driver
        self.runtime: Runtime = (settings["node"], settings["sidecar"])
        self.address: str | None = settings.get("address")
        if self.address:
            require_listener(self.address)
        self.workers: int = settings["workers"]
        self.values: dict[int, Held] = {}
        self.bundles: dict[str, object] = {}

    @abstractmethod
    def share(self, bundle: bytes) -> object:
        """Puts the bundle where every worker can get it."""

    @abstractmethod
    def cancel(self, request: Header, blobs: list[bytes]) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def bundle(self, request: Header, blobs: list[bytes]) -> None:
        self.bundles[request["name"]] = blobs[0] if len(blobs[0]) <= INLINE_BYTES else self.share(blobs[0])

    def forget(self, request: Header, blobs: list[bytes]) -> None:
        self.bundles.pop(request["name"], None)

    def release(self, request: Header, blobs: list[bytes]) -> None:
        self.values.pop(request["id"], None)

    def arguments(self, request: Header, blobs: list[bytes]) -> list[bytes | Held]:
        own = iter(blobs)
        return [next(own) if held is None else self.values[held] for held in request["held"]]

    def finish(self, request: int, get_outcome: Callable[[], Outcome]) -> None:
        """Answers a task that has ended. Its value is kept only if it stays in the cluster."""

        def work() -> Answer:
            value = self.values.pop(request, None)
            report, size, blob = get_outcome()
            if blob is None and value is not None:
                self.values[request] = value
            return {"report": report, "size": size}, [] if blob is None else [blob]

        self.driver.answer(request, work)


def require_listener(address: str) -> None:
    """The engines would try a mistyped address for minutes. One that is no host and port is left to them."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        return
    if host and port and "," not in address and parts.scheme in ("", "tcp", "tls", "ray", "spark"):
        socket.create_connection((host, port), CONNECT_SECONDS).close()


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
