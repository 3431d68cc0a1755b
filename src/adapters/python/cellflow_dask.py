"""What a Dask worker runs. This file is sent to the workers."""

from __future__ import annotations

from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, NamedTuple

import distributed

from cellflow_worker import Header, Outcome, Runtime, result_of, run_task


class Returned(NamedTuple):
    """A result that the driver takes whole. Dask tells it a result's type, which saves asking."""

    outcome: Outcome


class Kept(NamedTuple):
    """A result whose value stays in the cluster."""

    outcome: Outcome
    value: bytes


@dataclass(frozen=True)
class Call:
    """One node's task. As a callable it keeps Dask from searching its fields for the keys of other tasks."""

    runtime: Runtime
    task: Header
    is_wanted: bool
    topic: str

    def __call__(self, bundle: bytes, *arguments: bytes | Kept) -> Returned | Kept:
        worker: Any = distributed.get_worker()
        key = worker.get_current_task()

        def stop_if_cancelled() -> None:
            # Dask cannot stop a task that has started. It only marks it.
            state = worker.state.tasks.get(key)
            if state is None or state.state == "cancelled":
                raise CancelledError

        report, blob = run_task(
            self.runtime,
            self.task,
            lambda: bundle,
            [each.value if isinstance(each, tuple) else each for each in arguments],
            lambda printed: worker.log_event(self.topic, printed),
            stop_if_cancelled,
        )
        outcome, value = result_of(report, blob, self.is_wanted)
        return Kept(outcome, value) if value else Returned(outcome)


def outcome_in(result: Returned | Kept) -> Returned:
    return Returned(result.outcome)
