"""`esprit`, made to tell step from stride and to count only during gait."""

import numpy as np
from scipy.signal import resample_poly

from . import Signal
from .dsp.harmonic_counter import Acceleration, HarmonicCounter, Rhythms
from .dsp.subspace import esprit_frequencies_hz


class EspritAdapted(HarmonicCounter):
    """ESPRIT's two strongest sines, read as step or stride by their harmonics, behind a gait gate."""

    source = "stepbench, after the ESPRIT paper, section IV"

    block_s: float = 1.6
    sines: int = 2
    windows_per_estimate: int = 2

    def estimate(self, signal: Signal, acceleration: Acceleration) -> Rhythms:
        # Half the rate keeps every cadence, sheds the heel's jolt, and makes the matrices small.
        identity = np.eye(acceleration.windows.length)
        halving = resample_poly(identity, 1, 2, axis=1, padtype="antireflect")  # type: ignore[call-overload]
        frames, rate_hz = acceleration.vertical_g[:: self.windows_per_estimate] @ halving, signal.rate_hz / 2
        rhythms_hz = esprit_frequencies_hz(frames, rate_hz, round(self.block_s * rate_hz), self.sines)
        return Rhythms(rhythms_hz.repeat(self.windows_per_estimate, axis=0)[: len(acceleration.windows)])
