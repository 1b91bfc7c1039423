"""How well the motion has repeated itself in the last seconds. It brings out a faint but steady walk."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...datasets.support.arrays import Floats
from .blocks import BLOCK

SHORTEST_LAG = 9
LAGS_PER_BAND = 8
BANDS = 4
"""The lags are 9 to 40 samples: the length of any stride, and of a slow step."""
BLOCKS_BEFORE = 17
BLOCKS_AFTER = 2
"""The stretch round each block that is correlated with its past. Beyond the signal's ends there are zeros."""

_LAGS = range(SHORTEST_LAG, SHORTEST_LAG + BANDS * LAGS_PER_BAND)
_BLOCKS = BLOCKS_BEFORE + 1 + BLOCKS_AFTER


def rhythm(waveforms: Floats) -> Floats:
    """From (..., 3, samples) of unit power to (..., BANDS, blocks): each band's highest autocorrelation."""
    *batch, axes, samples = waveforms.shape
    padded = np.zeros((*batch, _LAGS[-1] + samples, axes), dtype=np.float32)
    padded[..., _LAGS[-1] :, :] = waveforms.mT

    def delayed_blocks(lag: int) -> Floats:
        return padded[..., _LAGS[-1] - lag :, :][..., :samples, :].reshape(*batch, -1, BLOCK * axes)

    sums = np.stack(
        [np.einsum("...k,...k", delayed_blocks(0), delayed_blocks(lag)) for lag in _LAGS], axis=-2
    )
    means = uniform_filter1d(sums, _BLOCKS, mode="constant", origin=BLOCKS_BEFORE - _BLOCKS // 2) / BLOCK
    return np.asarray(means.reshape(*batch, BANDS, LAGS_PER_BAND, -1).max(axis=-2))
