"""A small convolutional network that finds gait, cadence and the phase of each step. See docs/step-cnn.md."""

from pathlib import Path

import numpy as np

from ..datasets.support.errors import StepbenchError
from . import Scope, Signal, Steps
from .cnn.blocks import RATE_HZ, frame_times_s
from .cnn.decoding import decode
from .cnn.format_1 import Format1Network, decode_format_1
from .cnn.network import FORMAT_VERSION, Network
from .cnn.trained import TrainedCounter

WEIGHTS_FOLDER = Path(__file__).parent / "cnn"


class StepCnn(TrainedCounter):
    """A trained network for any body position and orientation, with no settings.

    It counts acceleration with gravity or without. Each step is timed at the impact of the foot, and depends
    on no signal more than 10 s later.

    Its stages have four values a second: `time_s`, `gait_probability`, `cadence_hz` and `step_density_hz`.
    One more, `unsure_s`, has the start and stop of each stretch that might be walking and was not counted.

    Parameters
    ----------
    model
        "all", "fold-1", "fold-2", "fold-3", or the path of a file or a folder that `stepbench train` wrote.
        A folder holds the folds too, so that the people whom it learned from can be scored.

    Examples
    --------
    >>> import numpy as np
    >>> bounce_g = 0.3 * np.cos(2 * np.pi * 2.0 * np.arange(1500) / 50 + np.pi)
    >>> acc_g = np.column_stack([0.5 * np.roll(bounce_g, 6), 0 * bounce_g, 1 + bounce_g])
    >>> StepCnn().detect(Signal(acc_g, rate_hz=50)).count
    60
    """

    source = "stepbench"
    designed_for = Scope("people, at any position and pace")
    rate_hz = RATE_HZ
    needs_gravity = False

    def detect(self, signal: Signal) -> Steps:
        network = self._network
        prediction = network.predict(signal.acc_g)
        if isinstance(network, Network):
            decoded = decode(prediction, signal.duration_s, network.rules)
        else:
            decoded = decode_format_1(prediction, signal.duration_s)
        stages = {
            "time_s": frame_times_s(len(prediction.gait)),
            "gait_probability": prediction.gait,
            "cadence_hz": prediction.cadence_hz,
            "step_density_hz": decoded.density_hz,
        }
        if decoded.unsure_s is not None:
            stages["unsure_s"] = decoded.unsure_s
        return Steps.at(decoded.times_s, stages=stages)

    def reason_to_skip(self, *, has_gyro: bool, has_gravity: bool) -> str | None:
        if not has_gravity and isinstance(self._network, Format1Network):
            return "needs acceleration with gravity, as its weights are of format 1"
        return super().reason_to_skip(has_gyro=has_gyro, has_gravity=has_gravity)

    @property
    def _folder(self) -> Path:
        return WEIGHTS_FOLDER

    @property
    def _network(self) -> Network | Format1Network:
        return self._loaded(_load)


def _load(file: Path) -> Network | Format1Network:
    with np.load(file, allow_pickle=False) as arrays:
        version = int(arrays.get("format_version", 1))
    if version > FORMAT_VERSION:
        raise StepbenchError(f"{file} has weights of format {version}. They need a newer stepbench.")
    return Format1Network.load(file) if version == 1 else Network.load(file)
