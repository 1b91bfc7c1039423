"""What differs between the counters that are trained. The clips, the folds and the fitting are shared."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...algorithms.cnn import blocks, features, network
from ...algorithms.cnn.layers import Layer
from ...algorithms.cnn.trained import TrainedCounter
from ...algorithms.step_cnn import StepCnn
from ...algorithms.step_tiny import StepTiny
from ...algorithms.tiny import features as tiny_features
from ...algorithms.tiny import network as tiny_network
from ...datasets.support.arrays import Floats

AnyNetwork = network.Network | tiny_network.TinyNetwork


class Design(NamedTuple):
    counter: type[TrainedCounter]
    network: type[AnyNetwork]
    layers: tuple[Layer, ...]
    rate_hz: float
    features: Callable[[Floats], Floats]
    """From (window, axis, time) accelerations in g to (window, feature, time)."""
    needs_gravity: bool
    updates: int
    """How many batches each shipped model learned from."""
    ceiling: float | None = None
    """The largest value between two layers."""
    has_softplus: bool = True
    """Whether the cadence is the softplus of its output, or that output itself."""


def _tiny_features(acc_g: Floats) -> Floats:
    windows = tiny_features.as_counts(acc_g.transpose(0, 2, 1))
    whole = np.stack([tiny_features.features(counts)[0] for counts in windows])
    return whole.astype(np.float32) / tiny_network.ONE


STEP_CNN = Design(
    StepCnn,
    network.Network,
    network.LAYERS,
    blocks.RATE_HZ,
    features.features,
    needs_gravity=False,
    updates=20_000,
)
STEP_TINY = Design(
    StepTiny,
    tiny_network.TinyNetwork,
    tiny_network.LAYERS,
    tiny_features.RATE_HZ,
    _tiny_features,
    needs_gravity=True,
    updates=24_000,
    ceiling=tiny_network.LARGEST / tiny_network.ONE,
    has_softplus=False,
)
DESIGNS = {design.counter.name: design for design in (STEP_CNN, STEP_TINY)}
