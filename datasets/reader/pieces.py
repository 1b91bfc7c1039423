"""Segments from a stream of samples, a long one as overlapping pieces, in bounded memory."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._support.arrays import Floats
from ..trace import Segment, gap_limit_s, on_even_grid


class Piece(NamedTuple):
    """Part of a segment. It owns the time between the `keep` times, which run from its start."""

    segment: Segment
    keep_from_s: float
    keep_to_s: float

    @property
    def own_duration_s(self) -> float:
        return min(self.keep_to_s, self.segment.duration_s) - max(self.keep_from_s, 0)


class _Run:
    """The samples of the current gap-free stretch that a piece still needs."""

    def __init__(self, first_s: float, shift_s: float, length_s: float, overlap_s: float) -> None:
        self.shift_s, self._length_s, self._overlap_s = shift_s, length_s, overlap_s
        self._first_s = self._own_from_s = self.last_s = first_s
        self._parts: list[tuple[Floats, Floats]] = []

    def add(self, time_s: Floats, values: Floats) -> Iterator[Piece]:
        self._parts.append((time_s, values))
        self.last_s = float(time_s[-1])
        while self.last_s >= (stop_s := self._own_from_s + self._length_s + self._overlap_s) - 1e-6:
            time_s, values = self._joined()
            own_to_s = self._own_from_s + self._length_s
            keep, stop = np.searchsorted(time_s, np.array([own_to_s - self._overlap_s, stop_s]) - 1e-6)
            yield self._piece(time_s[:stop], values[:stop], own_to_s)
            self._parts, self._own_from_s = [(time_s[keep:], values[keep:])], own_to_s

    def last_piece(self) -> Piece | None:
        time_s, values = self._joined()
        return self._piece(time_s, values, math.inf) if time_s[-1] > time_s[0] else None

    def _joined(self) -> tuple[Floats, Floats]:
        if len(self._parts) == 1:
            return self._parts[0]
        times_s, values = zip(*self._parts, strict=True)
        return np.concatenate(times_s), np.concatenate(values)

    def _piece(self, time_s: Floats, values: Floats, own_to_s: float) -> Piece:
        start_s = float(time_s[0])
        keep_from_s = self._own_from_s - start_s if self._own_from_s > self._first_s else -math.inf
        return Piece(on_even_grid(time_s + self.shift_s, values), keep_from_s, own_to_s - start_s)


def split_into_pieces(
    batches: Iterable[tuple[Floats, Floats]], length_s: float, overlap_s: float
) -> Iterator[Piece]:
    """Split as `split_into_segments` does. The first batch shows what counts as a gap."""
    run: _Run | None = None
    gap_s, end_s = None, -math.inf
    for time_s, values in batches:
        intervals_s = np.diff(time_s, prepend=run.last_s if run else time_s[0])
        gap_s = gap_s or gap_limit_s(intervals_s)
        is_break = (intervals_s < 0) | (intervals_s > gap_s)
        for first, stop in pairwise(sorted({0, *np.flatnonzero(is_break), len(time_s)})):
            if run is None or is_break[first]:
                if run and (piece := run.last_piece()):
                    end_s = piece.segment.start_s + piece.segment.duration_s
                    yield piece
                first_s = float(time_s[first])
                run = _Run(first_s, max(run.shift_s if run else 0.0, end_s - first_s), length_s, overlap_s)
            yield from run.add(time_s[first:stop], values[first:stop])
    if run and (piece := run.last_piece()):
        yield piece
