"""The work that runs inside a guarded process: counting part of a recording, and fitting."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from ...algorithms import Algorithm, Example, Signal, Steps
from ...algorithms.core.counting import (
    CHUNK_S,
    Chunk,
    count_chunk,
    detect_checked,
    in_sequence,
    split_into_chunks,
)
from ...algorithms.core.plugin_file import describe_error, source_file
from ...datasets._support.arrays import Floats
from ...datasets._support.stored_trace import StoredTrace
from .cache import Outcome
from .packing import PackedAlgorithm, pack


@dataclass(frozen=True)
class Portion:
    """Consecutive chunks of a recording: the unit of work and of the cache."""

    trace: StoredTrace
    first: int
    stop: int
    duration_s: float

    def chunks(self) -> Iterator[Chunk]:
        return islice(split_into_chunks(self.trace.segments), self.first, self.stop)

    @property
    def whole_hours(self) -> int:
        return max(1, round(self.duration_s / CHUNK_S))


@dataclass(frozen=True)
class Labelled:
    trace: StoredTrace
    steps: int
    step_times_s: Floats | None


def split_into_portions(trace: StoredTrace, *, whole_segments: bool) -> list[Portion]:
    """About an hour each, unless the chunks of a segment must be counted in sequence."""
    portions: list[Portion] = []
    for number, chunk in enumerate(split_into_chunks(trace.segments)):
        first, duration_s = number, chunk.segment.duration_s
        must_follow = whole_segments and math.isfinite(chunk.keep_from_s)
        if portions and (must_follow or portions[-1].duration_s + duration_s <= CHUNK_S):
            first, duration_s = portions[-1].first, portions.pop().duration_s + duration_s
        portions.append(Portion(trace, first, number + 1, duration_s))
    return portions


@cache
def _ready(packed: PackedAlgorithm) -> Algorithm:
    algorithm = packed.unpack()
    if packed.built_in:
        # Late imports and compilation then count toward neither the run time nor the time limit.
        swing = np.outer(np.sin(np.arange(1200) / 8), np.ones(3))
        with suppress(Exception):
            detect_checked(algorithm, Signal(0.6 + 0.3 * swing, 100.0, swing))
    return algorithm


def prepare(algorithms: Sequence[PackedAlgorithm]) -> None:
    import scipy.signal  # noqa: F401

    for packed in algorithms:
        with suppress(Exception):
            _ready(packed)


_loaded: dict[Portion, list[Chunk]] = {}


def count_portion(portion: Portion, algorithms: Sequence[PackedAlgorithm]) -> list[Outcome]:
    """The latest portion stays loaded, and its signals keep their resampled forms for the next algorithm."""
    if portion.whole_hours > 1:
        return [_count(packed, portion.chunks()) for packed in algorithms]
    if portion not in _loaded:
        _loaded.clear()
        _loaded[portion] = list(portion.chunks())
    return [_count(packed, _loaded[portion]) for packed in algorithms]


def _count(packed: PackedAlgorithm, chunks: Iterable[Chunk]) -> Outcome:
    algorithm = None
    try:
        algorithm = _ready(packed)
        parts, seconds = [], 0.0
        for current, chunk in in_sequence(algorithm, chunks):
            chunk.signal.resampled(algorithm.rate_hz)
            started_s = time.perf_counter()
            parts.append(count_chunk(current, chunk))
            seconds += time.perf_counter() - started_s
        return Outcome(Steps.joined(parts), seconds)
    except BaseException as error:
        return Outcome(None, message=describe_failure(error, algorithm))


def fit(packed: PackedAlgorithm, training: Sequence[Labelled]) -> bytes | Outcome:
    """The packed, fitted algorithm, or the failure."""
    algorithm = None
    try:
        algorithm = packed.unpack()
        examples = [example for labelled in training for example in _examples(labelled, algorithm.rate_hz)]
        fitted = algorithm.fit(examples)  # type: ignore[attr-defined]
        if not isinstance(fitted, Algorithm):
            raise TypeError("fit must return the fitted algorithm, as in: return self.replace(model=model)")
        return pack(fitted)
    except BaseException as error:
        return Outcome(None, message=f"in fit: {describe_failure(error, algorithm)}")


def _examples(labelled: Labelled, rate_hz: float | None) -> list[Example]:
    """One example for each segment. A total that spans several cannot be shared out, and is left out."""
    segments = labelled.trace.segments
    times_s = np.empty(0) if labelled.steps == 0 else labelled.step_times_s
    if times_s is None:
        return [
            Example(s.signal.resampled(rate_hz), labelled.steps, None) for s in segments if len(segments) == 1
        ]
    examples = []
    for segment in segments:
        own_s = times_s[(times_s >= segment.start_s) & (times_s < segment.start_s + segment.duration_s)]
        examples.append(Example(segment.signal.resampled(rate_hz), len(own_s), own_s - segment.start_s))
    return examples


def describe_failure(error: BaseException, algorithm: Algorithm | None) -> str:
    return describe_error(error, source_file(type(algorithm)) if algorithm else None)
