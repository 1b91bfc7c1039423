"""The ESPRIT paper's own method (section IV)."""

from . import Algorithm, Scope, Signal, Steps
from .dsp.liveliest_axis import AxisWindows
from .dsp.subspace import esprit_frequencies_hz


class Esprit(Algorithm):
    """Twice the frequency of the one sine that ESPRIT finds in the liveliest axis, with no gate."""

    source = "ESPRIT paper, section IV"
    designed_for = Scope("steady walking, at the wrist", positions=("wrist",), activities=("walking",))
    rate_hz = 10.0
    needs_gravity = False

    window_s: float = 10.0
    block_s: float = 2.0
    steps_per_cycle: float = 2.0

    def detect(self, signal: Signal) -> Steps:
        windows = AxisWindows.of(signal.acc_g, signal.rate_hz, self.window_s)
        block_samples = round(self.block_s * signal.rate_hz)
        frequency_hz = esprit_frequencies_hz(windows.frames, signal.rate_hz, block_samples)[:, 0]
        return windows.steps(frequency_hz, self.steps_per_cycle)
