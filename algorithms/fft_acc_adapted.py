"""`fft-acc`, made to tell step from stride and to count only during gait."""

import numpy as np

from . import Signal
from .dsp.harmonic_counter import Acceleration, HarmonicCounter, Rhythms


class FftAccAdapted(HarmonicCounter):
    """The FFT peaks of acceleration, read as step or stride by their harmonics, behind a gait gate."""

    source = "stepbench, after the ESPRIT paper, section III-B"

    def estimate(self, signal: Signal, acceleration: Acceleration) -> Rhythms:
        channels = (acceleration.vertical, acceleration.all_axes)
        return Rhythms(np.column_stack([spectra.peak_hz(*self.band_hz) for spectra in channels]))
