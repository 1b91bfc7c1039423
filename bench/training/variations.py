"""Random changes to windows of motion that leave their steps as they are. Arrays are (window, axis, time)."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from ...datasets._support.arrays import Bools, Floats


def chance(rng: Generator, probability: float, size: int) -> Bools:
    return rng.random((size, 1, 1)) < probability


def log_uniform(rng: Generator, low: float, high: float, size: int) -> Floats:
    return np.exp(rng.uniform(np.log(low), np.log(high), (size, 1, 1))).astype(np.float32)


def drift(rng: Generator, shape: tuple[int, int, int], *, every: int) -> Floats:
    """Straight lines between normal values that are `every` samples apart."""
    knots = _normal(rng, *shape[:2], shape[2] // every + 2, 1)
    lines = knots[:, :, :-1] + np.diff(knots, axis=2) * (np.arange(every, dtype=np.float32) / every)
    return np.asarray(lines.reshape(*shape[:2], -1)[..., : shape[2]])


def on_and_off(rng: Generator, size: int, samples: int) -> Floats:
    """Between 1 and 0, changing within about half a second, every few seconds."""
    is_on = drift(rng, (size, 1, samples), every=80) > -0.1
    return gaussian_filter1d(is_on.astype(np.float32), 3)


def with_rattle(rng: Generator, motion_g: Floats) -> Floats:
    """Strengthen the fast part of the motion, as a loose pocket or a hard heel does."""
    size = len(motion_g)
    mixing = (np.eye(3, dtype=np.float32) + 0.5 * _normal(rng, size, 3, 3)) * log_uniform(rng, 0.1, 0.7, size)
    rattle_g = (mixing * chance(rng, 0.15, size)) @ np.diff(motion_g, n=2)
    return np.asarray(motion_g - np.pad(rattle_g, ((0, 0), (0, 0), (1, 1))))


def with_changes_of_posture(rng: Generator, acc_g: Floats) -> Floats:
    """Turn the sensor to and fro, as when an arm is raised to look at it."""
    size, _, samples = acc_g.shape
    axis = _normal(rng, size, 3, 1)
    axis /= np.linalg.norm(axis, axis=1, keepdims=True)
    angle = on_and_off(rng, size, samples) * log_uniform(rng, 0.4, 1.8, size) * chance(rng, 0.12, size)
    along_g = axis * (axis * acc_g).sum(axis=1, keepdims=True)
    return np.asarray(
        along_g + (acc_g - along_g) * np.cos(angle) + np.cross(axis, acc_g, axis=1) * np.sin(angle)
    )


def with_other_swing(
    rng: Generator, gravity_g: Floats, motion_g: Floats, count: Floats, density_hz: Floats
) -> Floats:
    """Add a rocking and a push that repeat with each stride, as a looser strap or a freer arm would."""
    size = len(motion_g)
    level_g = motion_g.std(axis=(1, 2), keepdims=True) * log_uniform(rng, 0.2, 1.2, size)
    is_on = chance(rng, 0.35, size) * density_hz.clip(0, 1)
    stride = np.pi * count
    waves = np.concatenate([np.cos(stride), np.sin(stride)], axis=1) * is_on * level_g
    rocking = np.cross(_normal(rng, size, 3, 2) @ waves, gravity_g + motion_g, axis=1)
    overtones = np.concatenate([np.cos(3 * stride), np.sin(3 * stride)], axis=1) * is_on * level_g
    push = 0.4 * _normal(rng, size, 3, 2) @ waves + 0.3 * _normal(rng, size, 3, 2) @ overtones
    # On one leg, the steps of the other are fainter.
    side = np.cos(stride + 7 * _normal(rng, size, 1, 1)) * density_hz.clip(0, 1) * chance(rng, 0.3, size)
    return np.asarray(motion_g * (1 + log_uniform(rng, 0.2, 0.8, size) * side) + 0.7 * rocking + push)


def as_other_sensors(rng: Generator, acc_g: Floats) -> Floats:
    """Turn the sensor, and give it another bandwidth, calibration, noise and range."""
    size = len(acc_g)
    turn = np.linalg.qr(_normal(rng, size, 3, 3))[0]
    acc_g = (turn * (1 + 0.02 * _normal(rng, size, 3, 1))) @ acc_g + 0.025 * _normal(rng, size, 3, 1)
    blur = (rng.uniform(-0.12, 0.25, (size, 1, 1)) * chance(rng, 0.6, size)).astype(np.float32)
    acc_g[..., 1:-1] += blur * np.diff(acc_g, n=2)
    acc_g += log_uniform(rng, 0.0005, 0.015, size) * _normal(rng, *acc_g.shape)
    range_g = np.where(chance(rng, 0.3, size), np.float32(2), np.float32(8))
    return np.asarray(acc_g.clip(-range_g, range_g))


def _normal(rng: Generator, *shape: int) -> Floats:
    return rng.standard_normal(shape, dtype=np.float32)
