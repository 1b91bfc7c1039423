"""The ESPRIT paper's FFT method (section III-B), on angular velocity."""

from ..datasets._support.arrays import Floats
from . import Signal
from .fft_acc import FftAcc


class FftGyro(FftAcc):
    """Twice the strongest frequency of the liveliest gyroscope axis, with no gate."""

    needs_gyro = True

    def _sensor(self, signal: Signal) -> Floats:
        if signal.gyro_dps is None:
            raise ValueError(f"{self.name} needs a gyroscope")
        return signal.gyro_dps
