"""Telling the step from the stride by the pattern of a spectrum's harmonics.

Gait repeats once a stride, so its spectrum has lines at multiples of the stride frequency and nothing
between them. The body bounces once a step, so the second line leads in the vertical acceleration.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ...datasets._support.arrays import Floats
from .fft_peak import amplitude_spectra, peak_frequency_hz

Comb: TypeAlias = dict[float, float]
"""Weights by multiple of the stride frequency."""

AXES_COMB: Comb = {1: 3.0, 1.5: -2.0, 2: 2.5, 3: 0.5, 4: 0.5}
VERTICAL_COMB: Comb = {1: 0.5, 1.5: -1.5, 2: 4.5}
GYRO_COMB: Comb = {1: 4.0, 1.5: -1.0, 2: 1.0, 3: 1.0}

# Below this lie changes of posture, not gait.
_DRIFT_HZ = 0.35
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Spectra:
    """One amplitude spectrum for each window, with the powers of a sensor's axes summed."""

    bins_hz: Floats
    amplitudes: Floats
    window_s: float

    @classmethod
    def of(cls, frames: Floats, rate_hz: float) -> "Spectra":
        """`frames` has shape (windows, axes, length), and no mean."""
        samples = frames.shape[2]
        bins_hz, by_axis = amplitude_spectra(frames, rate_hz, hann=True, length=1 << samples.bit_length())
        amplitudes = np.sqrt(np.einsum("wab,wab->wb", by_axis, by_axis))
        amplitudes[:, bins_hz < _DRIFT_HZ] = 0
        return cls(bins_hz, amplitudes, samples / rate_hz)

    def peak_hz(self, low_hz: float, high_hz: float) -> Floats:
        return peak_frequency_hz(self.bins_hz, self.amplitudes, low_hz, high_hz)

    def at(self, frequency_hz: Floats) -> Floats:
        """Each window's amplitude at its own frequency."""
        return read_off(self.bins_hz, self.amplitudes, frequency_hz[:, None])[:, 0]

    def comb_scores(self, comb: Comb, cadences_hz: Floats) -> Floats:
        """How well each of these cadences explains each spectrum, whatever its scale."""
        teeth = sum(
            weight
            * np.maximum(0, 1 - np.abs(self.bins_hz[:, None] - multiple * cadences_hz / 2) / self.bins_hz[1])
            for multiple, weight in comb.items()
        )
        scores: Floats = self.amplitudes @ np.asarray(teeth, dtype=self.amplitudes.dtype)
        return np.asarray(scores / (self.amplitudes.max(axis=1, keepdims=True) + _TINY))

    def regularity(self, lag_s: Floats) -> Floats:
        """Each window's autocorrelation at its own lag: near 1 if the motion repeats after that time."""
        power = self.amplitudes**2
        angles = np.outer(lag_s, 2 * np.pi * self.bins_hz).astype(power.dtype)
        correlation = np.einsum("wb,wb->w", power, np.cos(angles)) / (power.sum(axis=1) + _TINY)
        # The Hann taper's own autocorrelation (Boersma 1993), which would count against slow gait.
        share = np.minimum(lag_s / self.window_s, 0.5)
        turn = 2 * np.pi * share
        return np.asarray(correlation / ((1 - share) * (2 + np.cos(turn)) / 3 + np.sin(turn) / (2 * np.pi)))


def read_off(grid: Floats, rows: Floats, at: Floats) -> Floats:
    """Interpolate each row, given on the even `grid`, at that row of `at`. The end values hold beyond."""
    position = np.clip((at - grid[0]) / (grid[1] - grid[0]), 0, len(grid) - 1)
    below = np.minimum(position.astype(np.intp), len(grid) - 2)
    low, high = (np.take_along_axis(rows, index, axis=1) for index in (below, below + 1))
    return np.asarray(low + (position - below) * (high - low))


def best_cadence_hz(rhythms_hz: Floats, cadences_hz: Floats, scores: Floats) -> Floats:
    """Try each rhythm as harmonic 1 to 4 of the stride, and keep the cadence that scores best.

    `rhythms_hz` has one or more columns. The result is 0 where no candidate lies within `cadences_hz`.
    """
    candidates_hz = np.hstack([2 * rhythms_hz / harmonic for harmonic in (1, 2, 3, 4)])
    possible = (candidates_hz >= cadences_hz[0]) & (candidates_hz <= cadences_hz[-1])
    best = np.where(possible, read_off(cadences_hz, scores, candidates_hz), -np.inf).argmax(axis=1)
    return np.asarray((candidates_hz * possible)[np.arange(len(best)), best])
