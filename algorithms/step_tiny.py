"""A network in whole numbers, for the smallest chips. See docs/step-tiny.md."""

from pathlib import Path

import numpy as np

from . import Scope, Signal, Steps
from .cnn.blocks import SAMPLES_PER_FRAME, widened
from .cnn.trained import TrainedCounter
from .core.unseen import refuse_if_seen
from .tiny.decoding import decode
from .tiny.features import AWAKE_SAMPLES, RATE_HZ, as_counts, features
from .tiny.network import FLUSH_SAMPLES, LOOKAHEAD, TinyNetwork

WEIGHTS_FOLDER = Path(__file__).parent / "tiny"


class StepTiny(TrainedCounter):
    """A trained network in whole numbers, for any body position and for chips without floating point.

    It needs acceleration with gravity. Its C form, which `export` writes, gives the very same steps.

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
    >>> abs(StepTiny().detect(Signal(acc_g, rate_hz=50)).count - 60) <= 1
    True
    """

    source = "stepbench"
    designed_for = Scope("people, at any position and pace")
    rate_hz = RATE_HZ

    def detect(self, signal: Signal) -> Steps:
        network = self._network
        refuse_if_seen(network.seen_groups)
        inputs, is_lively = features(as_counts(signal.acc_g))
        is_awake = widened(is_lively, 0, AWAKE_SAMPLES - 1)
        outputs = network.outputs(np.pad(inputs.compress(is_awake, axis=1), ((0, 0), (0, FLUSH_SAMPLES))))

        # A chip has no clock: it counts back from the sample at which a frame is known.
        fed_samples = np.r_[np.flatnonzero(is_awake), len(signal) + np.arange(FLUSH_SAMPLES)]
        known_at = fed_samples[SAMPLES_PER_FRAME - 1 + LOOKAHEAD :: SAMPLES_PER_FRAME]
        frames, ages = decode(outputs[:, : len(known_at)])
        samples = known_at[frames] - LOOKAHEAD - ages
        return Steps.at(samples[(samples >= 0) & (samples < len(signal))] / RATE_HZ)

    @property
    def _folder(self) -> Path:
        return WEIGHTS_FOLDER

    @property
    def _network(self) -> TinyNetwork:
        return self._loaded(TinyNetwork.load)
