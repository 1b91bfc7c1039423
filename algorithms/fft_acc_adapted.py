"""`fft-acc`, made to tell step from stride and to count only during gait."""

import numpy as np

from . import Signal
from .dsp.harmonic_counter import Acceleration, Estimate, HarmonicCounter


class FftAccAdapted(HarmonicCounter):
    """The FFT peaks of acceleration, read as step or stride by their harmonics, behind a gait gate."""

    source = "stepbench, after the ESPRIT paper, section III-B"

    def estimate(self, signal: Signal, acceleration: Acceleration) -> Estimate:
        channels = (acceleration.vertical, acceleration.all_axes)
        return Estimate(np.column_stack([spectra.peak_hz(*self.band_hz) for spectra in channels]))
