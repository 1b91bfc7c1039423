"""The part of a worker that stays safe: it hands tasks to guarded processes and keeps the time."""

import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ...algorithms.core.counting import CHUNK_S
from ...datasets._support.errors import StepbenchError
from . import tasks
from .cache import Outcome
from .guard import GuardedProcess, ProcessLostError, over_time
from .packing import PackedAlgorithm

T = TypeVar("T")

START_UP_LIMIT_S = 300.0


class _Supervisor:
    """Algorithms share one process and its loaded signals. One that loses it gets its own from then on."""

    def __init__(self) -> None:
        self.shared = GuardedProcess()
        self.quarantined: dict[PackedAlgorithm, GuardedProcess] = {}

    def call(
        self,
        algorithms: Sequence[PackedAlgorithm],
        limit_s: float,
        function: Callable[..., T],
        *arguments: Any,
    ) -> T:
        process = self.quarantined.get(algorithms[0], self.shared)
        try:
            if new := [packed for packed in algorithms if packed.key not in process.prepared]:
                process.call(START_UP_LIMIT_S, tasks.prepare, new)
                process.prepared.update(packed.key for packed in new)
            return process.call(limit_s, function, *arguments)
        except ProcessLostError:
            if len(algorithms) == 1:
                self.quarantined.setdefault(algorithms[0], GuardedProcess())
            raise

    def count(
        self, portion: tasks.Portion, algorithms: Sequence[PackedAlgorithm], limit_s: float
    ) -> list[Outcome]:
        try:
            outcomes = self.call(
                algorithms, limit_s * len(algorithms), tasks.count_portion, portion, algorithms
            )
        except ProcessLostError as error:
            if len(algorithms) == 1:
                return [Outcome(None, message=str(error), lost_process=True)]
            return [self.count(portion, [packed], limit_s)[0] for packed in algorithms]
        return [Outcome(None, message=over_time(limit_s)) if o.seconds > limit_s else o for o in outcomes]


_by_run: defaultdict[str, defaultdict[int, _Supervisor]] = defaultdict(lambda: defaultdict(_Supervisor))


def _supervisor(run_id: str, packed: PackedAlgorithm) -> _Supervisor:
    if not packed.path.is_file():
        raise StepbenchError(
            f"A worker cannot read {packed.path.parents[1]}. Set STEPBENCH_HOME to a folder that every "
            "worker sees at the same path."
        )
    return _by_run[run_id][threading.get_ident()]


def count(
    run_id: str, portion: tasks.Portion, algorithms: Sequence[PackedAlgorithm], limit_s: float
) -> dict[PackedAlgorithm, Outcome]:
    supervisor = _supervisor(run_id, algorithms[0])
    # Built-in algorithms go in one call, since a call costs as much as many of their counts do.
    together = [packed for packed in algorithms if packed.built_in and packed not in supervisor.quarantined]
    calls = [together] * bool(together) + [[packed] for packed in algorithms if packed not in together]
    return {
        packed: outcome
        for call in calls
        for packed, outcome in zip(
            call, supervisor.count(portion, call, limit_s * portion.whole_hours), strict=True
        )
    }


def fit(
    run_id: str, packed: PackedAlgorithm, training: Sequence[tasks.Labelled], limit_s: float
) -> bytes | Outcome:
    hours = max(1.0, sum(labelled.trace.duration_s for labelled in training) / CHUNK_S)
    try:
        return _supervisor(run_id, packed).call([packed], limit_s * hours, tasks.fit, packed, training)
    except ProcessLostError as error:
        return Outcome(None, message=f"in fit: {error}")


def release(run_id: str) -> None:
    """End the processes of a run."""
    for supervisor in list(_by_run.get(run_id, {}).values()):
        for process in (supervisor.shared, *supervisor.quarantined.values()):
            process.close()
    _by_run.pop(run_id, None)
