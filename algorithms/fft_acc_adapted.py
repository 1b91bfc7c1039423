"""`fft-acc`, made to tell step from stride and to count only during gait."""

import numpy as np

from . import Signal
from .dsp.harmonic_counter import Acceleration, HarmonicCounter, Rhythms


class FftAccAdapted(HarmonicCounter):
    """The FFT peaks of acceleration, read as step or stride by their harmonics, behind a gait gate.

    The parameters are those of `HarmonicCounter`, which the three adapted forms share.

    Examples
    --------
    >>> import numpy as np
    >>> from stepbench.algorithms import Signal, get_algorithm
    >>> wave = np.sin(2 * np.pi * 1.8 * np.arange(1000) / 50)  # 20 s at 1.8 Hz
    >>> signal = Signal(np.outer(1 + 0.3 * wave, [0, 0, 1]), rate_hz=50)
    >>> round(get_algorithm("fft-acc-adapted").detect(signal).count)
    36

    References
    ----------
    The ESPRIT paper, section III-B.
    """

    source = "stepbench, after the ESPRIT paper, section III-B"

    def estimate(self, signal: Signal, acceleration: Acceleration) -> Rhythms:
        channels = (acceleration.vertical, acceleration.all_axes)
        return Rhythms(np.column_stack([spectra.peak_hz(*self.band_hz) for spectra in channels]))
