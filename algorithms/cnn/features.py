"""What the network sees: motion in a frame of its own, so that the sensor's orientation is of no account.

Time is the last axis throughout. Any leading axes are a batch.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...datasets._support.arrays import Floats

RATE_HZ = 16.0
FEATURES = ("magnitude", "vertical", "along", "across", "magnitude_level", "motion_level")
BLOCK = 8
"""Slow quantities are computed once for this many samples. A signal's length must be a multiple of it."""

_SMOOTHING_S = 1.2
_NOISE_FLOOR_G = 0.01
_TYPICAL_LEVEL_G = 0.1


def features(acc_g: Floats) -> Floats:
    """Turn (..., 3, n) accelerations into (..., 6, n) `FEATURES`: four waveforms and their log levels."""
    gravity_g = _slow(acc_g)
    motion_g = acc_g - _at_full_rate(gravity_g)
    up = _unit(gravity_g)
    along = _main_horizontal_direction(motion_g, up)
    across = np.cross(up, along, axis=-2)
    in_frame_g = np.stack([_dot(motion_g, _at_full_rate(axis)) for axis in (up, along, across)], axis=-2)
    # A direction has no sign of its own. Skewness gives it one that turns with the sensor.
    horizontal_g = in_frame_g[..., 1:, :]
    horizontal_g *= np.copysign(1, (horizontal_g * horizontal_g * horizontal_g).sum(axis=-1, keepdims=True))

    magnitude_g = np.sqrt(_dot(acc_g, acc_g))[..., None, :]
    magnitude_g -= _at_full_rate(_slow(magnitude_g))
    waveforms, levels = zip(_normalised(magnitude_g), _normalised(in_frame_g), strict=True)
    return np.concatenate([*waveforms, *levels], axis=-2)


def _normalised(values_g: Floats) -> tuple[Floats, Floats]:
    power = _slow(_dot(values_g, values_g))[..., None, :]
    level_g = np.sqrt(power + _NOISE_FLOOR_G**2)
    return values_g * _at_full_rate(1 / level_g), _at_full_rate(np.log(level_g / _TYPICAL_LEVEL_G))


def _main_horizontal_direction(motion_g: Floats, up: Floats) -> Floats:
    """The first principal axis of the horizontal motion, kept from flipping between blocks."""
    least_vertical = np.abs(up).argmin(axis=-2, keepdims=True) == np.arange(3)[:, None]
    east = _unit(np.cross(up, least_vertical.astype(up.dtype), axis=-2))
    north = np.cross(up, east, axis=-2)
    covariance = [_slow(motion_g * motion_g[..., row : row + 1, :]) for row in range(3)]
    times_east, times_north = (
        np.stack([_dot(row, axis) for row in covariance], axis=-2) for axis in (east, north)
    )
    angle = np.arctan2(2 * _dot(east, times_north), _dot(east, times_east) - _dot(north, times_north)) / 2
    direction = east * np.cos(angle)[..., None, :] + north * np.sin(angle)[..., None, :]
    flips = np.copysign(1, _dot(direction[..., 1:], direction[..., :-1]))
    direction[..., 1:] *= np.cumprod(flips, axis=-1)[..., None, :]
    return np.asarray(direction)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...it,...it->...t", first, second))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.sqrt(_dot(vectors, vectors) + 1e-12)[..., None, :])


def _slow(values: Floats) -> Floats:
    """The local mean, once a block."""
    means = values.reshape(-1, BLOCK) @ np.full(BLOCK, 1 / BLOCK, dtype=values.dtype)
    sigma = _SMOOTHING_S * RATE_HZ / BLOCK
    return gaussian_filter1d(means.reshape(*values.shape[:-1], -1), sigma, truncate=3)


def _at_full_rate(slow: Floats) -> Floats:
    """Straight lines between the middles of the blocks."""
    held = np.concatenate([slow[..., :1], slow, slow[..., -1:]], axis=-1)
    neighbours = np.stack([held[..., :-2], slow, held[..., 2:]], axis=-1)
    offset = (np.arange(BLOCK, dtype=slow.dtype) + 0.5) / BLOCK - 0.5
    shares = np.stack([(-offset).clip(min=0), 1 - np.abs(offset), offset.clip(min=0)])
    return np.asarray(neighbours.reshape(-1, 3) @ shares).reshape(*slow.shape[:-1], -1)
