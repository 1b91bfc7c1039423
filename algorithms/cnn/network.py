"""The network's layers, its 8-bit weights, and the file that holds them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from ...datasets.support.arrays import Bools, Floats
from ..core.unseen import refuse_if_seen
from .blocks import BLOCK, SAMPLES_PER_FRAME, block_means, dot, in_whole_blocks, moving_blocks, widened
from .features import FEATURE_BLOCKS_AFTER, FEATURE_BLOCKS_BEFORE, FEATURES, features
from .layers import Layer, reach_samples, run

FORMAT_VERSION = 3
GRAVITY_FROM_G = 0.5
_FRAMES_PER_BLOCK = BLOCK // SAMPLES_PER_FRAME

LAYERS = (
    Layer(len(FEATURES), 32, taps=8, stride=2),
    Layer(32, 32, taps=3),
    Layer(32, 48, taps=4, stride=2),
    *(Layer(48, 48, taps=3, dilation=dilation) for dilation in (1, 2, 4, 8)),
    Layer(48, 48, taps=3, dilation=16, is_causal=True),
    Layer(48, 48, taps=3),
    Layer(48, 4, taps=1),
)
"""The last gives the logit of gait, the cadence before a softplus, and the phase as x and y."""


class Rules(NamedTuple):
    """How much evidence a step needs. They suit one training, so they are stored with its weights."""

    threshold: float
    slow_penalty: float
    """Exercise and travel resemble slow steps, so these need up to this much more gait."""
    faint_penalty: float
    """The same where the phase is faint, since real steps have a time."""
    memory_bonus: float
    """The evidence gains this, times the mean gait of the recent past."""
    doubt_threshold: float
    """A frame is unsure if it is not counted, and the uncounted gait round it has this mean."""


RULES = Rules(threshold=0.85, slow_penalty=0.15, faint_penalty=0.3, memory_bonus=0.7, doubt_threshold=0.06)
"""What `stepbench train` stores with new weights."""
FORMAT_2_RULES = Rules(
    threshold=0.55, slow_penalty=0.3, faint_penalty=0.5, memory_bonus=0.5, doubt_threshold=0.25
)
"""Files of format 2 hold no rules, and count by these."""


class Prediction(NamedTuple):
    """One value for each frame."""

    gait: Floats
    """The probability that steps are being taken."""
    cadence_hz: Floats
    phase: Floats
    """Cosine and sine: (1, 0) at a step's peak of acceleration, and shorter where the network is unsure."""
    has_gravity: Bools | bool = True
    """Whether the mean of the frame's block is longer than `GRAVITY_FROM_G`."""

    @classmethod
    def from_outputs(cls, outputs: Floats) -> Self:
        outputs = outputs.astype(np.float64)
        return cls(expit(outputs[0]), np.logaddexp(0, outputs[1]), outputs[2:].T)


@dataclass(frozen=True, eq=False)
class Network:
    """For each of `LAYERS`: an 8-bit (taps, inputs, outputs) kernel, and each output's scale and bias."""

    kernels: tuple[NDArray[np.int8], ...]
    scales: tuple[Floats, ...]
    biases: tuple[Floats, ...]
    seen_groups: frozenset[str]
    """The fold groups of all the recordings that had any part in the training."""
    rules: Rules = RULES

    @classmethod
    def rounded(
        cls, kernels: Sequence[Floats], biases: Sequence[Floats], seen_groups: frozenset[str]
    ) -> Self:
        """Round kernels to 8 bits, so that each output's largest weight is ±127."""
        scales = tuple((np.abs(kernel).max(axis=(0, 1)) / 127).astype(np.float32) for kernel in kernels)
        whole = (
            np.rint(kernel / scale).astype(np.int8) for kernel, scale in zip(kernels, scales, strict=True)
        )
        return cls(tuple(whole), scales, tuple(bias.astype(np.float32) for bias in biases), seen_groups)

    def unrounded(self) -> list[tuple[Floats, Floats]]:
        """Each layer's kernel and bias, as `rounded` takes them."""
        return list(zip(self._scaled_kernels, self.biases, strict=True))

    @classmethod
    def load(cls, file: Path) -> Self:
        with np.load(file, allow_pickle=False) as arrays:
            kernels, scales, biases = (
                tuple(arrays[f"{kind}_{number}"] for number in range(len(LAYERS)))
                for kind in ("kernel", "scale", "bias")
            )
            rules = FORMAT_2_RULES if arrays["format_version"] == 2 else Rules(*arrays["rules"].tolist())
            return cls(kernels, scales, biases, frozenset(arrays["seen_groups"].tolist()), rules)

    def save(self, file: Path) -> None:
        arrays = {
            f"{kind}_{number}": values
            for kind, layers in (("kernel", self.kernels), ("scale", self.scales), ("bias", self.biases))
            for number, values in enumerate(layers)
        }
        arrays |= {
            "seen_groups": np.array(sorted(self.seen_groups), dtype=str),
            "rules": np.array(self.rules),
        }
        np.savez_compressed(file, format_version=FORMAT_VERSION, **arrays)  # type: ignore[arg-type]

    def outputs(self, inputs: Floats) -> Floats:
        """The last layer's (4, frames) values for (features, samples) inputs."""
        return run(LAYERS, self._scaled_kernels, self.biases, inputs)

    def predict(self, acc_g: Floats) -> Prediction:
        """Run on (n, 3) accelerations at `RATE_HZ`. Where they are still, the network's values are 0."""
        refuse_if_seen(self.seen_groups)
        acc_g = in_whole_blocks(acc_g)
        is_moving = moving_blocks(acc_g)
        # Stillness beyond the reach of every moving block is cut out, which changes no value that is kept.
        before, after = (math.ceil(samples / BLOCK) for samples in reach_samples(LAYERS))
        is_needed = widened(is_moving, before + FEATURE_BLOCKS_BEFORE, after + FEATURE_BLOCKS_AFTER)
        frames = np.zeros((4, len(is_moving) * _FRAMES_PER_BLOCK))
        if is_moving.any():
            outputs = self.outputs(features(acc_g.compress(is_needed.repeat(BLOCK), axis=1)))
            kept = Prediction.from_outputs(outputs[:, is_moving[is_needed].repeat(_FRAMES_PER_BLOCK)])
            frames[:, is_moving.repeat(_FRAMES_PER_BLOCK)] = kept.gait, kept.cadence_hz, *kept.phase.T
        means_g = block_means(acc_g)
        has_gravity = dot(means_g, means_g)[0] > GRAVITY_FROM_G**2
        return Prediction(frames[0], frames[1], frames[2:].T, has_gravity.repeat(_FRAMES_PER_BLOCK))

    @cached_property
    def _scaled_kernels(self) -> list[Floats]:
        return [kernel * scale for kernel, scale in zip(self.kernels, self.scales, strict=True)]
