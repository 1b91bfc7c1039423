"""`fft-gyro`, made to tell step from stride and to count only during gait."""

import numpy as np

from . import Signal
from .dsp.harmonic_counter import Acceleration, HarmonicCounter, Rhythms, centred_frames
from .dsp.harmonics import Spectra


class FftGyroAdapted(HarmonicCounter):
    """The gyroscope's FFT peaks, read as step or stride by both sensors' harmonics, behind a gait gate.

    The parameters are those of `HarmonicCounter`, which the three adapted forms share.

    Examples
    --------
    >>> import numpy as np
    >>> from stepbench.algorithms import Signal, get_algorithm
    >>> wave = np.sin(2 * np.pi * 1.8 * np.arange(1000) / 50)  # 20 s at 1.8 Hz
    >>> signal = Signal(np.outer(1 + 0.3 * wave, [0, 0, 1]), 50, gyro_dps=np.outer(wave, [0, 40, 0]))
    >>> round(get_algorithm("fft-gyro-adapted").detect(signal).count)
    36

    References
    ----------
    The ESPRIT paper, section III-B.
    """

    source = "stepbench, after the ESPRIT paper, section III-B"
    needs_gyro = True

    def estimate(self, signal: Signal, acceleration: Acceleration) -> Rhythms:
        if signal.gyro_dps is None:
            raise ValueError(f"{self.name} needs a gyroscope")
        gyro = Spectra.of(centred_frames(acceleration.windows, signal.gyro_dps), signal.rate_hz)
        low_hz, high_hz = self.band_hz
        # Turning fills the bottom of the band, so the peak is also sought from an octave above it.
        peaks_hz = [gyro.peak_hz(low_hz, high_hz), gyro.peak_hz(2 * low_hz, high_hz)]
        return Rhythms(np.column_stack(peaks_hz), evidence=(gyro,))
