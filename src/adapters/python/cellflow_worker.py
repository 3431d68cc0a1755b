"""Runs tasks in the Node process beside an engine's worker.

This file is sent to the workers, so it needs only the standard library.
"""

from __future__ import annotations

import json
import os
import select
import shutil
import struct
import subprocess
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

Header = dict[str, Any]

MOST_ATTEMPTS = 3
WORD = 8
POLL_SECONDS = 0.1
# A value up to this size comes back with its report, since to ask for it would cost more.
SMALL_BYTES = 100_000

# Where Node and the sidecar's script are on the driver's machine.
Runtime = tuple[str, str]
# What the driver learns of a task: its report, and its value's size and, unless it stays, its bytes.
Outcome = tuple[Header, int, bytes | None]
# An outcome, and the value that stays in the cluster.
Result = tuple[Outcome, bytes]


class WorkerError(Exception):
    """A fault whose message is meant for the user."""


def write_message(fd: int, header: Header, blobs: Sequence[bytes] = ()) -> None:
    text = json.dumps(header).encode()
    lengths = struct.pack(f"<{len(blobs) + 2}Q", len(blobs) + 1, len(text), *map(len, blobs))
    parts = [lengths + text, *blobs]
    for part in [b"".join(parts)] if sum(map(len, parts)) < SMALL_BYTES else parts:
        rest = memoryview(part)
        while rest:
            rest = rest[os.write(fd, rest) :]


class Reader:
    """Messages from a pipe. It raises EOFError at the end."""

    def __init__(self, fd: int) -> None:
        self.fd = fd
        self.buffer = bytearray()
        self.poller = select.poll()
        self.poller.register(fd, select.POLLIN)

    def read(self, while_waiting: Callable[[], None] | None = None) -> tuple[Header, list[bytes]]:
        buffer = self.buffer
        self._fill(WORD, while_waiting)
        count = int.from_bytes(buffer[:WORD], "little")
        end = WORD + count * WORD
        self._fill(end, while_waiting)
        parts = []
        for length in struct.unpack_from(f"<{count}Q", buffer, WORD):
            start, end = end, end + length
            self._fill(end, while_waiting)
            parts.append(bytes(memoryview(buffer)[start:end]))
        del buffer[:end]
        return json.loads(parts[0].decode()), parts[1:]

    def _fill(self, length: int, while_waiting: Callable[[], None] | None) -> None:
        while len(self.buffer) < length:
            if while_waiting:
                while_waiting()
                while not self.poller.poll(POLL_SECONDS * 1000):
                    while_waiting()
            chunk = os.read(self.fd, 1 << 16)
            if not chunk:
                raise EOFError
            self.buffer += chunk


def find_command(runtime: Runtime) -> list[str]:
    node = runtime[0] if Path(runtime[0]).exists() else shutil.which("node")
    sidecar = Path(runtime[1])
    if not sidecar.exists() and (cellflow := shutil.which("cellflow")):
        sidecar = Path(cellflow).resolve().parents[1].joinpath(*sidecar.parts[-4:])
    if not node or not sidecar.exists():
        raise WorkerError(
            f"The worker on {os.uname().nodename} lacks {'cellflow' if node else 'Node'}. "
            "Install Node and cellflow there, and put both on the PATH of the engine's workers."
        )
    return [node, str(sidecar)]


class Sidecar:
    """One Node process. It ends when this one does, because its lifeline then closes."""

    def __init__(self, runtime: Runtime) -> None:
        command = find_command(runtime)
        their_tasks, self.tasks = os.pipe()
        answers, their_answers = os.pipe()
        their_lifeline, self.lifeline = os.pipe()
        theirs = (their_tasks, their_answers, their_lifeline)
        self.process = subprocess.Popen(
            [*command, *map(str, theirs)], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, pass_fds=theirs
        )
        for fd in theirs:
            os.close(fd)
        self.answers = Reader(answers)
        self.bundle = ""
        # Also when it is dropped, as it is when another driver sends this file again.
        self.stop = weakref.finalize(self, _end, self.process, (self.tasks, answers, self.lifeline))


def _end(process: subprocess.Popen[bytes], pipes: Sequence[int]) -> int:
    process.kill()
    for fd in pipes:
        os.close(fd)
    return process.wait()


_idle: dict[Runtime, list[Sidecar]] = {}


def stop_idle() -> None:
    """For a worker that outlives the driver."""
    _idle.clear()


def run_task(
    runtime: Runtime,
    task: Header,
    get_bundle: Callable[[], bytes],
    blobs: Sequence[bytes],
    pass_on: Callable[[Header], None] = lambda _: None,
    while_waiting: Callable[[], None] = lambda: None,
) -> tuple[Header, bytes]:
    """Gives the report and its blob. To cancel the task, raise from `while_waiting`."""
    code = 0
    for _ in range(MOST_ATTEMPTS):
        idle = _idle.setdefault(runtime, [])
        try:
            sidecar = idle.pop()
        except IndexError:
            sidecar = Sidecar(runtime)
        try:
            write_message(sidecar.tasks, task, [b"" if sidecar.bundle == task["bundle"] else get_bundle(), *blobs])
            sidecar.bundle = task["bundle"]
            header, given = sidecar.answers.read(while_waiting)
            while not given:
                pass_on(header)
                header, given = sidecar.answers.read(while_waiting)
        except (EOFError, BrokenPipeError):
            code = sidecar.stop() or 0
        except BaseException:
            sidecar.stop()
            raise
        else:
            idle.append(sidecar)
            return header, given[0]
    how = f"signal {-code}" if code < 0 else f"exit code {code}"
    raise WorkerError(f"Its Node process ended each of the {MOST_ATTEMPTS} times that it ran, at last with {how}.")


def result_of(report: Header, blob: bytes, is_wanted: bool) -> Result:
    comes_back = is_wanted or report["gives"] == "error" or len(blob) <= SMALL_BYTES
    return ((report, len(blob), blob), b"") if comes_back else ((report, len(blob), None), blob)
