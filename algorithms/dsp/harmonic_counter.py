"""What the adapted forms of the ESPRIT paper's methods share. Each supplies only its estimator."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ...datasets._support.arrays import Bools, Floats
from ...datasets.signal import STANDARD_GRAVITY_M_S2
from .. import Algorithm, Scope, Signal, Steps
from .bouts import sustained, with_hysteresis
from .filters import moving_mean
from .harmonics import AXES_COMB, VERTICAL_COMB, Comb, Spectra, best_cadence_hz
from .liveliest_axis import ROUNDING_ERROR
from .windows import Windows

_HAS_GRAVITY_ABOVE_G = 0.5
_CADENCE_STEP_HZ = 0.04


def centred_frames(windows: Windows, axes: Floats) -> Floats:
    """Shape (windows, axes, length), each row less its mean."""
    frames = windows.cut((axes - axes[0]).astype(np.float32))
    frames -= frames.mean(axis=2, keepdims=True)
    return frames


@dataclass(frozen=True, eq=False)
class Acceleration:
    """Acceleration in windows. The magnitude stands for the vertical; with no gravity, the liveliest axis."""

    rate_hz: float
    windows: Windows
    vertical_g: Floats
    vertical: Spectra
    all_axes: Spectra

    @classmethod
    def of(cls, signal: Signal, windows: Windows) -> "Acceleration":
        frames = centred_frames(windows, signal.acc_g)
        all_axes = Spectra.of(frames, signal.rate_hz)
        means_g = np.add.reduceat(signal.acc_g, windows.bounds[:-1]) / np.diff(windows.bounds)[:, None]
        if np.median(np.linalg.norm(means_g, axis=1)) > _HAS_GRAVITY_ABOVE_G:
            magnitude = centred_frames(windows, signal.magnitude_g[:, None])
            return cls(
                signal.rate_hz, windows, magnitude[:, 0], Spectra.of(magnitude, signal.rate_hz), all_axes
            )
        liveliest = frames[np.arange(len(windows)), np.abs(frames).sum(axis=2).argmax(axis=1)]
        return cls(signal.rate_hz, windows, liveliest, all_axes, all_axes)


@dataclass(frozen=True, eq=False)
class Rhythms:
    """The strongest rhythms of each window, and any further spectra that bear on which harmonic they are."""

    rhythms_hz: Floats
    evidence: tuple[tuple[Spectra, Comb], ...] = ()


@dataclass(frozen=True, eq=False)
class _GaitFeatures:
    bounce_m: Floats
    """The amplitude of the sensor's rise and fall at the cadence."""
    verticality: Floats
    """The share of the motion at the cadence that is vertical. Clapping and brushing are mostly not."""
    regularity: Floats
    """How alike one stride is to the next."""

    @classmethod
    def of(cls, acceleration: Acceleration, cadence_hz: Floats) -> "_GaitFeatures":
        vertical, all_axes = acceleration.vertical, acceleration.all_axes
        vertical_g = vertical.at(cadence_hz)
        return cls(
            bounce_m=vertical_g * STANDARD_GRAVITY_M_S2 / (2 * np.pi * cadence_hz) ** 2,
            verticality=vertical_g / np.maximum(all_axes.at(cadence_hz), ROUNDING_ERROR),
            regularity=(vertical.regularity(2 / cadence_hz) + all_axes.regularity(2 / cadence_hz)) / 2,
        )


class HarmonicCounter(Algorithm):
    """Cadence times duration, where the harmonics say what the cadence is and a gate says when."""

    designed_for = Scope("people, at any position")
    rate_hz = 15.0
    needs_gravity = False
    # Clemson's P001 to P015, WISDM's 1600 to 1609, and the simulators with other seeds than the datasets'.
    tuned_on = ("clemson", "wisdm", "sim-treadmill", "sim-ring")

    window_s: float = 5.0
    hop_s: float = 1.0
    min_cadence_hz: float = 0.8
    max_cadence_hz: float = 3.6
    context_s: float = 7.0
    enter_bounce_m: float = 0.008
    enter_verticality: float = 0.6
    enter_regularity: float = 0.2
    enter_s: float = 3.0
    stay_bounce_m: float = 0.001
    stay_verticality: float = 0.2
    pause_s: float = 1.25
    pause_share: float = 0.4

    @property
    def band_hz(self) -> tuple[float, float]:
        """From the slowest stride to the fastest step."""
        return self.min_cadence_hz / 2, self.max_cadence_hz

    @abstractmethod
    def estimate(self, signal: Signal, acceleration: Acceleration) -> Rhythms:
        """Find each window's strongest rhythms, which may be any harmonics of the stride."""

    def detect(self, signal: Signal) -> Steps:
        if signal.duration_s < 2 / self.max_cadence_hz:
            return Steps.at([])
        windows = Windows.over(len(signal), signal.rate_hz, self.window_s, self.hop_s)
        acceleration = Acceleration.of(signal, windows)
        estimate = self.estimate(signal, acceleration)
        cadence_hz = self._cadence_hz(acceleration, estimate)
        features = _GaitFeatures.of(acceleration, np.maximum(cadence_hz, self.min_cadence_hz))
        is_gait = self._gate(features) & ~self._pauses(acceleration)
        bounds_s = windows.bounds / signal.rate_hz
        stages = vars(features) | {
            "window_time_s": windows.centres / signal.rate_hz,
            "frames": acceleration.vertical_g,
            "bins_hz": acceleration.vertical.bins_hz,
            "spectra": acceleration.vertical.amplitudes,
            "rhythms_hz": estimate.rhythms_hz,
            "cadence_hz": cadence_hz,
            "is_gait": is_gait,
        }
        counts = is_gait * cadence_hz * np.diff(bounds_s)
        return Steps.in_windows(bounds_s[:-1], bounds_s[1:], counts, stages=stages)

    def _cadence_hz(self, acceleration: Acceleration, estimate: Rhythms) -> Floats:
        """Neighbouring windows vote too, since cadence changes slowly and a gesture is soon over."""
        cadences_hz = np.arange(
            self.min_cadence_hz, self.max_cadence_hz + _CADENCE_STEP_HZ / 2, _CADENCE_STEP_HZ
        )
        evidence = (
            (acceleration.all_axes, AXES_COMB),
            (acceleration.vertical, VERTICAL_COMB),
            *estimate.evidence,
        )
        scores = np.sum([spectra.comb_scores(comb, cadences_hz) for spectra, comb in evidence], axis=0)
        scores = moving_mean(scores, round(self.context_s / self.hop_s))
        return best_cadence_hz(estimate.rhythms_hz, cadences_hz, scores)

    def _gate(self, features: _GaitFeatures) -> Bools:
        """A bout needs a few seconds of unmistakable gait, and reaches as far as the bouncing does."""
        clear = (
            (features.bounce_m > self.enter_bounce_m)
            & (features.verticality > self.enter_verticality)
            & (features.regularity > self.enter_regularity)
        )
        plausible = (features.bounce_m > self.stay_bounce_m) & (features.verticality > self.stay_verticality)
        return with_hysteresis(sustained(clear, min(len(clear), round(self.enter_s / self.hop_s))), plausible)

    def _pauses(self, acceleration: Acceleration) -> Bools:
        """The windows whose middle is much quieter than the rest: those just beyond the end of a bout."""
        frames = acceleration.vertical_g
        margin = max(0, (frames.shape[1] - max(2, round(self.pause_s * acceleration.rate_hz))) // 2)
        middle = frames[:, margin : frames.shape[1] - margin]
        return np.asarray(middle.std(axis=1) < self.pause_share * frames.std(axis=1))
