"""A dilated convolutional network in NumPy, and the file that holds its weights."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from ...datasets._support.arrays import Floats
from .features import BLOCK, FEATURES, RATE_HZ, features


class Layer(NamedTuple):
    """A convolution with zero padding. One that keeps the rate and the width is added to its input."""

    inputs: int
    outputs: int
    taps: int
    stride: int = 1
    dilation: int = 1

    @property
    def padding(self) -> int:
        return ((self.taps - 1) * self.dilation + 1 - self.stride) // 2

    @property
    def is_residual(self) -> bool:
        return self.stride == 1 and self.inputs == self.outputs


LAYERS = (
    Layer(len(FEATURES), 32, taps=8, stride=2),
    Layer(32, 32, taps=3),
    Layer(32, 32, taps=3, dilation=2),
    Layer(32, 48, taps=4, stride=2),
    *(Layer(48, 48, taps=3, dilation=dilation) for dilation in (1, 2, 4, 8, 12, 3, 1)),
    Layer(48, 4, taps=1),
)
"""All but the last are rectified. The last gives the logit of gait, the cadence, and the phase as x and y."""

SAMPLES_PER_FRAME = 4
FRAME_RATE_HZ = RATE_HZ / SAMPLES_PER_FRAME
# A pass this long stays in the processor's cache. No output depends on an input beyond the reach.
_PASS_SAMPLES = 12_800
_REACH_SAMPLES = 144


class Prediction(NamedTuple):
    """One value for each frame."""

    gait: Floats
    """The probability that steps are being taken."""
    cadence_hz: Floats
    phase: Floats
    """Cosine and sine: (1, 0) at a step's peak of acceleration, and shorter where the network is unsure."""


@dataclass(frozen=True, eq=False)
class Network:
    """For each of `LAYERS`, a kernel of shape (taps, inputs, outputs) and a bias."""

    kernels: tuple[Floats, ...]
    biases: tuple[Floats, ...]
    seen_groups: frozenset[str]
    """The fold groups of all the recordings that had any part in the training."""

    @classmethod
    def load(cls, file: Path) -> Self:
        with np.load(file, allow_pickle=False) as arrays:
            kernels, biases = (
                tuple(arrays[f"{kind}_{number}"].astype(np.float32) for number in range(len(LAYERS)))
                for kind in ("kernel", "bias")
            )
            return cls(kernels, biases, frozenset(arrays["seen_groups"].tolist()))

    def save(self, file: Path) -> None:
        """Write the weights in half precision."""
        arrays = {
            f"{kind}_{number}": values.astype(np.float16)
            for kind, layers in (("kernel", self.kernels), ("bias", self.biases))
            for number, values in enumerate(layers)
        }
        np.savez_compressed(file, seen_groups=np.array(sorted(self.seen_groups), dtype=str), **arrays)  # type: ignore[arg-type]

    def outputs(self, inputs: Floats) -> Floats:
        """The last layer's (frames, 4) values for (samples, features) inputs."""
        parts = []
        for start in range(0, len(inputs), _PASS_SAMPLES):
            lead = min(start, _REACH_SAMPLES)
            outputs = self._one_pass(inputs[start - lead : start + _PASS_SAMPLES + _REACH_SAMPLES])
            parts.append(outputs[lead // SAMPLES_PER_FRAME :][: _PASS_SAMPLES // SAMPLES_PER_FRAME])
        return np.concatenate(parts)

    def _one_pass(self, inputs: Floats) -> Floats:
        values = inputs.T
        for layer, kernel, bias in zip(LAYERS[:-1], self.kernels, self.biases, strict=False):
            response = _convolve(values, layer, kernel, bias)
            # Against a row of zeros, NumPy is more than twice as fast as against the number.
            np.maximum(response, np.zeros_like(response[0]), out=response)
            values = np.add(response, values, out=response) if layer.is_residual else response
        return _convolve(values, LAYERS[-1], self.kernels[-1], self.biases[-1]).T

    def predict(self, acc_g: Floats) -> Prediction:
        """Run on (n, 3) accelerations at `RATE_HZ`. The last sample is held to fill the last frames."""
        padded_g = np.pad(acc_g.T.astype(np.float32, order="C"), ((0, 0), (0, -len(acc_g) % BLOCK)), "edge")
        outputs = self.outputs(features(padded_g).T).astype(np.float64)
        return Prediction(expit(outputs[:, 0]), np.logaddexp(0, outputs[:, 1]), outputs[:, 2:])


def _convolve(values: Floats, layer: Layer, kernel: Floats, bias: Floats) -> Floats:
    """One matrix product over (channels, time): a shifted copy for each tap, and ones for the bias."""
    frames = values.shape[1] // layer.stride
    stacked = np.empty((layer.taps * layer.inputs + 1, frames), dtype=np.float32)
    stacked[-1] = 1
    for tap, rows in enumerate(stacked[:-1].reshape(layer.taps, layer.inputs, frames)):
        offset = tap * layer.dilation - layer.padding
        first = min(frames, max(0, -(offset // layer.stride)))
        shifted = values[:, first * layer.stride + offset :: layer.stride][:, : frames - first]
        stop = first + shifted.shape[1]
        rows[:, :first], rows[:, first:stop], rows[:, stop:] = 0, shifted, 0
    return np.asarray(np.vstack([kernel.reshape(-1, layer.outputs), bias]).T @ stacked)
