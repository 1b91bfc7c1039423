"""Putting an algorithm through the contract, in a guarded process."""

from collections.abc import Iterator
from contextlib import closing

import pandas as pd

from ...algorithms import Algorithm
from ...algorithms.core.discovery import AlgorithmSpec, get_algorithms
from ...algorithms.vendor import Vendor
from ...datasets import StepbenchError, get_dataset
from ...datasets._support.entries import key_of
from ..execution import TIME_LIMIT_S, tasks
from ..execution.cache import Outcome
from ..execution.engine import Execution
from ..execution.guard import GuardedProcess, ProcessLostError
from ..execution.packing import PackedAlgorithm
from ..execution.plan import labelled, send
from ..execution.supervisor import START_UP_LIMIT_S
from ..leaderboard.selection import load_cases
from .contract import CHECKS, run_check


def check(algorithm: AlgorithmSpec, *, time_limit_s: float = TIME_LIMIT_S) -> pd.DataFrame:
    """One row for each class and check: `algorithm`, `check`, `passed` and `detail`."""
    limit_s = Execution(time_limit_s=time_limit_s).time_limit_s
    rows = [(found.label, *row) for found in get_algorithms(algorithm) for row in _check(found, limit_s)]
    return pd.DataFrame(rows, columns=["algorithm", "check", "passed", "detail"])


def _check(algorithm: Algorithm, limit_s: float) -> Iterator[tuple[str, bool, str]]:
    if reason := "it reads no signal" if type(algorithm) is Vendor else algorithm.missing_install():
        raise StepbenchError(f"Cannot check {algorithm.label}: {reason}.")
    parcel, name = send(algorithm), "loads in a worker"
    training = labelled(load_cases([get_dataset("sim-ring")]))
    with closing(GuardedProcess()) as process:
        try:
            process.call(START_UP_LIMIT_S, tasks.prepare, [parcel])
            if algorithm.can_fit:
                name = "fit"
                if isinstance(fitted := process.call(limit_s, tasks.fit, parcel, training), Outcome):
                    yield name, False, fitted.message
                    return
                parcel = PackedAlgorithm.for_key(key_of(parcel.key, "check"), algorithm)
                parcel.store(fitted)
                yield name, True, "on sim-ring, which the counts below also come from"
            for name in CHECKS:
                yield name, *process.call(limit_s, run_check, parcel, name)
        except ProcessLostError as error:
            yield name, False, f"{error}; the remaining checks were not run"
