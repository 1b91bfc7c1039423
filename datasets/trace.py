"""Raw samples cleaned into evenly sampled segments, with nothing interpolated across a gap."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Floats
from ._support.resampling import CUBIC_BELOW_HZ, at_positions
from .signal import Signal

MIN_GAP_S = 0.5
MIN_GAP_INTERVALS = 4


@dataclass(frozen=True, eq=False)
class Segment:
    """An evenly sampled stretch. `values` has x, y, z in g, then a gyroscope's x, y, z in °/s if any."""

    start_s: float
    rate_hz: float
    values: Floats

    @property
    def duration_s(self) -> float:
        return len(self.values) / self.rate_hz

    @property
    def signal(self) -> Signal:
        gyro_dps = self.values[:, 3:] if self.values.shape[1] == 6 else None
        return Signal(self.values[:, :3], self.rate_hz, gyro_dps)

    def rows(self, first: int, stop: int) -> "Segment":
        return Segment(self.start_s + first / self.rate_hz, self.rate_hz, self.values[first:stop])


@dataclass(frozen=True, eq=False)
class Trace:
    """All the motion of one recording, as segments in order of time."""

    segments: tuple[Segment, ...]
    has_gravity: bool = True

    @classmethod
    def from_signal(cls, signal: Signal, *, has_gravity: bool = True) -> Self:
        values = _side_by_side(signal.acc_g, signal.gyro_dps).astype(np.float32)
        return cls((Segment(0.0, signal.rate_hz, values),) if len(signal) else (), has_gravity)

    @classmethod
    def from_samples(
        cls,
        time_s: ArrayLike,
        acc_g: ArrayLike,
        gyro_dps: ArrayLike | None = None,
        *,
        has_gravity: bool = True,
    ) -> Self:
        """Clean time-stamped samples, which may be uneven, repeated, missing or out of order."""
        segments = split_into_segments(np.asarray(time_s, dtype=np.float64), _side_by_side(acc_g, gyro_dps))
        return cls(tuple(segments), has_gravity)

    @property
    def duration_s(self) -> float:
        """The time that holds samples; gaps do not count."""
        return sum(segment.duration_s for segment in self.segments)

    @property
    def has_gyro(self) -> bool:
        return bool(self.segments) and self.segments[0].values.shape[1] == 6

    @cached_property
    def digest(self) -> str:
        """A hash of the content."""
        layout = [(float(s.start_s), float(s.rate_hz), s.values.shape) for s in self.segments]
        sha = hashlib.sha256(repr((self.has_gravity, layout)).encode())
        for segment in self.segments:
            sha.update(np.ascontiguousarray(segment.values, dtype=np.float32).data)
        return sha.hexdigest()[:32]


def _side_by_side(acc_g: ArrayLike, gyro_dps: ArrayLike | None) -> Floats:
    sensors = [np.asarray(sensor, dtype=np.float64) for sensor in (acc_g, gyro_dps) if sensor is not None]
    if any(sensor.ndim != 2 or sensor.shape[1] != 3 for sensor in sensors):
        raise ValueError("acc_g and gyro_dps must have shape (n, 3)")
    return np.hstack(sensors)


def split_into_segments(time_s: Floats, values: Floats) -> list[Segment]:
    """Drop incomplete rows, split at gaps and backward jumps, and put each piece on an even grid.

    A piece that starts before the end of the previous one is moved to follow it, so time never overlaps.
    """
    complete = np.isfinite(time_s) & np.isfinite(values).all(axis=1)
    if not complete.all():
        time_s, values = time_s[complete], values[complete]
    intervals_s = np.diff(time_s)
    if not (intervals_s > 0).any():
        return []
    gap_s = gap_limit_s(intervals_s)
    breaks = np.flatnonzero((intervals_s < 0) | (intervals_s > gap_s)) + 1
    segments: list[Segment] = []
    shift_s = 0.0
    for first, stop in pairwise([0, *breaks, len(time_s)]):
        if time_s[stop - 1] == time_s[first]:
            continue
        if segments and time_s[first] + shift_s < segments[-1].start_s + segments[-1].duration_s:
            shift_s = segments[-1].start_s + segments[-1].duration_s - time_s[first]
        segments.append(on_even_grid(time_s[first:stop] + shift_s, values[first:stop]))
    return segments


def gap_limit_s(intervals_s: Floats) -> float:
    """The longest interval between samples that is not a gap."""
    forward_s = intervals_s[intervals_s > 0]
    return max(MIN_GAP_S, MIN_GAP_INTERVALS * float(np.median(forward_s))) if len(forward_s) else MIN_GAP_S


def on_even_grid(time_s: Floats, values: Floats) -> Segment:
    """Keep the samples if their stamps only jitter about an even grid; otherwise interpolate."""
    elapsed_s = time_s - time_s[0]
    rows = np.arange(len(time_s), dtype=np.float64)
    mean_rate_hz = float(rows[-1] / elapsed_s[-1])
    for rate_hz in (round(mean_rate_hz * 2) / 2, mean_rate_hz):
        if rate_hz > 0 and np.abs(elapsed_s * rate_hz - rows).max() < 0.4:
            return Segment(float(time_s[0]), rate_hz, values.astype(np.float32))
    rate_hz = _nominal_rate_hz(np.diff(time_s))
    positions = np.interp(np.arange(int(elapsed_s[-1] * rate_hz) + 1) / rate_hz, elapsed_s, rows)
    even = at_positions(values, positions, cubic=rate_hz < CUBIC_BELOW_HZ)
    return Segment(float(time_s[0]), rate_hz, even.astype(np.float32))


def _nominal_rate_hz(intervals_s: Floats) -> float:
    """The sensor's rate, not lowered by dropped samples; the mean rate where no interval is typical."""
    typical_s = intervals_s[np.abs(intervals_s - np.median(intervals_s)) < 0.5 * np.median(intervals_s)]
    rate_hz = 1 / float((typical_s if typical_s.sum() > 0.75 * intervals_s.sum() else intervals_s).mean())
    return round(rate_hz * 2) / 2 or rate_hz
