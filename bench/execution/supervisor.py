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
from .packing import Parcel

T = TypeVar("T")

START_UP_LIMIT_S = 300.0


class _Supervisor:
    """Algorithms share one process and its loaded signals. One that loses it gets its own from then on."""

    def __init__(self) -> None:
        self.shared = GuardedProcess()
        self.quarantined: dict[Parcel, GuardedProcess] = {}

    def call(
        self, parcels: Sequence[Parcel], limit_s: float, function: Callable[..., T], *arguments: Any
    ) -> T:
        process = self.quarantined.get(parcels[0], self.shared)
        try:
            if new := [parcel for parcel in parcels if parcel.key not in process.prepared]:
                process.call(START_UP_LIMIT_S, tasks.prepare, new)
                process.prepared.update(parcel.key for parcel in new)
            return process.call(limit_s, function, *arguments)
        except ProcessLostError:
            if len(parcels) == 1:
                self.quarantined.setdefault(parcels[0], GuardedProcess())
            raise

    def count(self, piece: tasks.Piece, parcels: Sequence[Parcel], limit_s: float) -> list[Outcome]:
        try:
            outcomes = self.call(parcels, limit_s * len(parcels), tasks.count_piece, piece, parcels)
        except ProcessLostError as error:
            if len(parcels) == 1:
                return [Outcome(None, message=str(error), lost_process=True)]
            return [self.count(piece, [parcel], limit_s)[0] for parcel in parcels]
        return [Outcome(None, message=over_time(limit_s)) if o.seconds > limit_s else o for o in outcomes]


_by_run: defaultdict[str, defaultdict[int, _Supervisor]] = defaultdict(lambda: defaultdict(_Supervisor))


def _supervisor(run_id: str, parcel: Parcel) -> _Supervisor:
    if not parcel.path.is_file():
        raise StepbenchError(
            f"A worker cannot read {parcel.path.parents[1]}. Set STEPBENCH_HOME to a folder that every "
            "worker sees at the same path."
        )
    return _by_run[run_id][threading.get_ident()]


def count(
    run_id: str, piece: tasks.Piece, parcels: Sequence[Parcel], limit_s: float
) -> dict[Parcel, Outcome]:
    supervisor = _supervisor(run_id, parcels[0])
    # Built-in algorithms go in one call, since a call costs as much as many of their counts do.
    together = [parcel for parcel in parcels if parcel.built_in and parcel not in supervisor.quarantined]
    calls = [together] * bool(together) + [[parcel] for parcel in parcels if parcel not in together]
    return {
        parcel: outcome
        for call in calls
        for parcel, outcome in zip(
            call, supervisor.count(piece, call, limit_s * piece.whole_hours), strict=True
        )
    }


def fit(run_id: str, parcel: Parcel, training: Sequence[tasks.Labelled], limit_s: float) -> bytes | Outcome:
    hours = max(1.0, sum(labelled.trace.duration_s for labelled in training) / CHUNK_S)
    try:
        return _supervisor(run_id, parcel).call([parcel], limit_s * hours, tasks.fit, parcel, training)
    except ProcessLostError as error:
        return Outcome(None, message=f"in fit: {error}")


def release(run_id: str) -> None:
    """End the processes of a run."""
    for supervisor in list(_by_run.get(run_id, {}).values()):
        for process in (supervisor.shared, *supervisor.quarantined.values()):
            process.close()
    _by_run.pop(run_id, None)
