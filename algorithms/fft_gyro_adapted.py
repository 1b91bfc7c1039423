"""`fft-gyro`, made to tell step from stride and to count only during gait."""

import numpy as np

from . import Signal
from .dsp.harmonic_counter import Acceleration, HarmonicCounter, Rhythms, centred_frames
from .dsp.harmonics import GYRO_COMB, Spectra


class FftGyroAdapted(HarmonicCounter):
    """The gyroscope's FFT peaks, read as step or stride by both sensors' harmonics, behind a gait gate."""

    source = "stepbench, after the ESPRIT paper, section III-B"
    needs_gyro = True

    def estimate(self, signal: Signal, acceleration: Acceleration) -> Rhythms:
        if signal.gyro_dps is None:
            raise ValueError(f"{self.name} needs a gyroscope")
        gyro = Spectra.of(centred_frames(acceleration.windows, signal.gyro_dps), signal.rate_hz)
        low_hz, high_hz = self.band_hz
        # Turning fills the bottom of the band, so the peak is also sought one and two octaves above it.
        peaks_hz = [gyro.peak_hz(low_hz * 2**octaves, high_hz) for octaves in range(3)]
        return Rhythms(np.column_stack(peaks_hz), evidence=((gyro, GYRO_COMB),))
