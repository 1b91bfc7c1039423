"""Long signals as overlapping chunks, so that they are counted in bounded memory."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from .signal import Signal
from .trace import Segment, Stretch

# Both are whole minutes, so that most methods' windows fall in the same places in every chunk.
CHUNK_S = 3600.0
OVERLAP_S = 60.0
MIN_SEGMENT_S = 1.0


@dataclass(frozen=True, eq=False)
class Chunk:
    """Part of a segment. Steps count only between the `keep` times, which run from the chunk's start."""

    segment: Segment
    keep_from_s: float = -math.inf
    keep_to_s: float = math.inf

    @cached_property
    def signal(self) -> Signal:
        return self.segment.signal

    @property
    def own_span_s(self) -> tuple[float, float]:
        """The start and stop of the time in which steps count, on the clock of the whole trace."""
        start_s, duration_s = self.segment.start_s, self.segment.duration_s
        return start_s + max(self.keep_from_s, 0), start_s + min(self.keep_to_s, duration_s)


def split_into_chunks(
    segments: Iterable[Segment | Stretch], chunk_s: float = CHUNK_S, shortest_s: float = MIN_SEGMENT_S
) -> Iterator[Chunk]:
    for segment in segments:
        for number in itertools.count():
            stop_s = (number + 1) * chunk_s + OVERLAP_S
            first_s, part = segment.part(number * chunk_s - OVERLAP_S, stop_s)
            own_start_s, goes_on = number * chunk_s - first_s, segment.lasts_beyond(stop_s)
            if part.duration_s >= shortest_s:
                keep_from_s = own_start_s if number else -math.inf
                yield Chunk(part, keep_from_s, own_start_s + chunk_s if goes_on else math.inf)
            if not goes_on:
                break
