"""Counting the steps in one file, of any length, as the leaderboard would."""

import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from ...algorithms import Algorithm, Steps, get_algorithm, installed_algorithms
from ...algorithms.core.counting import (
    CHUNK_S,
    Chunk,
    detect_checked,
    in_sequence,
    own_steps,
)
from ...algorithms.core.discovery import AlgorithmSpec
from ...algorithms.core.plugin_file import one_message_if_it_fails
from ...datasets._support.arrays import Floats
from ...datasets._support.errors import StepbenchError
from ...datasets.reader import Inferred, Overrides, SignalFile
from ...reports.count_plot import Sketch, count_figure
from .tables import StageTables, per_minute_table, walking

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

DEFAULT_ALGORITHM = "step-cnn"
_REST_RANGE_G, _REST_SD_G = 0.1, 0.02
_CHUNKS_AHEAD = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Count:
    """The steps in one file. Times are seconds from its first sample."""

    file: Path
    algorithm: str
    steps: Steps
    inferred: Inferred
    spans_s: Floats
    """Start and stop of each stretch that was counted."""
    windows: "pd.DataFrame | None" = None
    """The algorithm's own table of windows, if it keeps one."""
    totals: "pd.DataFrame | None" = None
    """The algorithm's own totals, such as those for each gait, if it keeps any."""
    sketch: Sketch | None = None

    @cached_property
    def _walking(self) -> tuple[float | None, float | None]:
        return walking(self.steps)

    @property
    def walking_s(self) -> float | None:
        """None if the algorithm gives only a total."""
        return self._walking[0]

    @property
    def cadence_per_min(self) -> float | None:
        """Steps a minute while walking."""
        return self._walking[1]

    def step_times(self) -> "pd.DataFrame":
        import pandas as pd

        if self.steps.times_s is None:
            raise StepbenchError(f"{self.algorithm} gives no step times. Use another, such as step-cnn.")
        return pd.DataFrame({"time_s": self.steps.times_s})

    def per_minute(self) -> "pd.DataFrame":
        """A row for each minute that holds any signal."""
        if not self.steps.is_timed:
            raise StepbenchError(f"{self.algorithm} gives only a total. Use another, such as step-cnn.")
        return per_minute_table(self.steps, self.spans_s)

    def figure(self) -> "Figure":
        if self.sketch is None:
            raise StepbenchError("The signal was not kept for plotting. Call count with plot=True.")
        title = f"{self.file.name}: {round(self.steps.count):,} steps by {self.algorithm}"
        return count_figure(self.sketch, self.steps, title)

    def to_json(self) -> dict[str, Any]:
        inferred = asdict(self.inferred)
        totals = None if self.totals is None else self.totals.astype(object).where(self.totals.notna(), None)
        return {
            "file": str(self.file),
            "algorithm": self.algorithm,
            "steps": round(self.steps.count),
            "cadence_per_min": _rounded(self.cadence_per_min),
            "walking_s": _rounded(self.walking_s),
            "rate_hz": _rounded(inferred.pop("rate_hz")),
            "duration_s": _rounded(inferred.pop("duration_s")),
            "totals": None if totals is None else totals.to_dict("records"),
            "warnings": inferred.pop("warnings"),
            "inferred": inferred,
        }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)


def count(
    file: str | Path,
    algorithm: AlgorithmSpec = DEFAULT_ALGORITHM,
    *,
    plot: bool = False,
    **overrides: Unpack[Overrides],
) -> Count:
    """Count the steps in a signal file. With `plot`, enough of the signal is kept for `Count.figure`."""
    counter = get_algorithm(algorithm)
    if counter.can_fit and counter is not algorithm:
        warnings.warn(f"{counter.label} is not fitted: only `stepbench run` trains it.", stacklevel=2)
    signal_file = SignalFile(file, **overrides)
    try:
        # One BLAS thread, as on the leaderboard: more would only fight the thread that reads.
        with one_message_if_it_fails(counter), threadpool_limits(1):
            return _count(signal_file, counter, Sketch() if plot else None)
    finally:
        # A doubt about the file may be the very cause of a refusal.
        for warning in signal_file.inferred.warnings:
            warnings.warn(warning, stacklevel=2)


def _count(file: SignalFile, algorithm: Algorithm, sketch: Sketch | None) -> Count:
    inferred = file.inferred
    if reason := algorithm.reason_to_skip(has_gyro=bool(inferred.gyro_columns), has_gravity=True):
        cure = " If the file has one, name it with --gyro-columns." if "gyroscope" in reason else ""
        raise StepbenchError(f"{algorithm.label} cannot count {file.path}: {reason}.{cure}")
    lacks_gravity = algorithm.needs_gravity and not inferred.has_gravity
    parts, spans_s, tables = [], [], StageTables()
    for resumed, chunk in in_sequence(algorithm, _chunks(file)):
        if not lacks_gravity:
            detected = detect_checked(resumed, chunk.signal)
            tables.add(chunk, detected.stages)
            parts.append(own_steps(resumed, chunk, detected))
        elif _is_at_rest(chunk.segment.values[:, :3]):
            parts.append(Steps.at([]))
        else:
            raise _no_gravity(file, algorithm)
        segment = chunk.segment
        own_s = max(chunk.keep_from_s, 0), min(chunk.keep_to_s, segment.duration_s)
        spans_s.append([segment.start_s + own_s[0], segment.start_s + own_s[1]])
        if sketch:
            sketch.add(segment.rows(*(round(edge_s * segment.rate_hz) for edge_s in own_s)), parts[-1])
    return Count(
        file=file.path or Path(file.name),
        algorithm=algorithm.label,
        steps=Steps.joined(parts),
        inferred=inferred,
        spans_s=np.array(spans_s, dtype=np.float64).reshape(-1, 2),
        windows=tables.windows(),
        totals=tables.totals(),
        sketch=sketch,
    )


def _chunks(file: SignalFile) -> Iterator[Chunk]:
    chunks = file.chunks(CHUNK_S)
    # Parsing releases the interpreter's lock, so a second core can read while this one counts.
    reader = ThreadPoolExecutor(max_workers=1)
    try:
        ahead = deque(reader.submit(next, chunks, None) for _ in range(_CHUNKS_AHEAD))
        while chunk := ahead.popleft().result():
            ahead.append(reader.submit(next, chunks, None))
            yield chunk
    finally:
        reader.shutdown(cancel_futures=True)


def _is_at_rest(acc_g: Floats) -> bool:
    """Such a signal has no steps, with gravity or without."""
    return bool(np.ptp(acc_g, axis=0).max() < _REST_RANGE_G and acc_g.std(axis=0).max() < _REST_SD_G)


def _no_gravity(file: SignalFile, algorithm: Algorithm) -> StepbenchError:
    able = [
        name
        for name, found in installed_algorithms().items()
        if not found.needs_gravity
        and name != "vendor"
        and (file.inferred.gyro_columns or not found.needs_gyro)
    ]
    return StepbenchError(
        f"{file.path} holds acceleration without gravity, which {algorithm.label} would miscount: its "
        "magnitude peaks twice in each step. Export the acceleration with gravity, or give --algorithm one "
        f"that does without: {', '.join(able)}. If the file does have gravity, check --units."
    )
