"""An algorithm's outcome on a recording, and its form in the cache."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...algorithms import Steps
from ...datasets._support.entries import read_entry, write_entry

_TOTAL, _TIMES, _WINDOWS = range(3)


@dataclass(frozen=True)
class Outcome:
    """What one algorithm made of one recording, or of part of one. Without steps, it failed."""

    steps: Steps | None
    seconds: float = float("nan")
    message: str = ""
    lost_process: bool = False
    is_fresh: bool = False
    """Whether this run counted it, and did not find it in the cache."""


def write_outcome(path: Path, outcome: Outcome) -> None:
    """Failures are not kept: their cause may lie outside the key, as with a full disk."""
    if (steps := outcome.steps) is None:
        return
    if steps.times_s is not None:
        kind, numbers = _TIMES, steps.times_s
    elif steps.windows is not None:
        kind, numbers = _WINDOWS, steps.windows.ravel()
    else:
        kind, numbers = _TOTAL, np.array([steps.count])
    write_entry(path, np.concatenate([[kind, outcome.seconds], numbers]).astype("<f8").tobytes())


def read_outcome(path: Path) -> Outcome | None:
    if not (content := read_entry(path)):
        return None
    stored = np.frombuffer(content, dtype="<f8")
    kind, seconds, numbers = stored[0], stored[1], stored[2:]
    if kind == _TIMES:
        return Outcome(Steps.at(numbers), seconds)
    if kind == _WINDOWS:
        return Outcome(Steps.in_windows(*numbers.reshape(-1, 3).T), seconds)
    return Outcome(Steps.total(numbers[0]), seconds)
