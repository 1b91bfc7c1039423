"""The ESPRIT paper's FFT method (section III-B), on acceleration."""

from ..datasets._support.arrays import Floats
from . import Algorithm, Scope, Signal, Steps
from .dsp.fft_peak import amplitude_spectra, peak_frequency_hz
from .dsp.liveliest_axis import AxisWindows


class FftAcc(Algorithm):
    """Twice the strongest frequency of the liveliest accelerometer axis, with no gate."""

    source = "ESPRIT paper, section III-B, after Kang et al. 2018"
    designed_for = Scope("steady walking, at the wrist", positions=("wrist",), activities=("walking",))
    rate_hz = 20.0
    needs_gravity = False

    window_s: float = 10.0
    low_hz: float = 0.6
    high_hz: float = 2.0
    steps_per_cycle: float = 2.0

    def detect(self, signal: Signal) -> Steps:
        windows = AxisWindows.of(self._sensor(signal), signal.rate_hz, self.window_s)
        bins_hz, spectra = amplitude_spectra(windows.frames, signal.rate_hz)
        frequency_hz = peak_frequency_hz(bins_hz, spectra, self.low_hz, self.high_hz)
        return windows.steps(frequency_hz, self.steps_per_cycle, bins_hz=bins_hz, spectra=spectra)

    def _sensor(self, signal: Signal) -> Floats:
        return signal.acc_g
