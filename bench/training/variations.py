"""Random changes to windows of motion that leave their steps as they are. Arrays are (window, axis, time)."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import correlate1d, gaussian_filter1d
from scipy.signal import firwin

from ...algorithms.cnn.blocks import RATE_HZ, dot
from ...datasets.signal import STANDARD_GRAVITY_M_S2
from ...datasets.support.arrays import Bools, Floats
from ..robustness.devices import RANGE_G, by_high_pass

_SLOW_SENSOR = firwin(9, 4.5, fs=RATE_HZ)
"""The bandwidth of a watch that takes about 12 samples a second."""


def chance(rng: Generator, probability: float | Floats, size: int) -> Bools:
    return rng.random((size, 1, 1)) < probability


def log_uniform(rng: Generator, low: float, high: float, size: int) -> Floats:
    return np.exp(rng.uniform(np.log(low), np.log(high), (size, 1, 1))).astype(np.float32)


def drift(rng: Generator, shape: tuple[int, int, int], *, every: int) -> Floats:
    """Straight lines between normal values that are `every` samples apart."""
    knots = _normal(rng, *shape[:2], shape[2] // every + 2, 1)
    lines = knots[:, :, :-1] + np.diff(knots, axis=2) * (np.arange(every, dtype=np.float32) / every)
    return np.asarray(lines.reshape(*shape[:2], lines.shape[2] * every)[..., : shape[2]])


def in_bursts(rng: Generator, size: int, samples: int) -> Floats:
    """Turns of 1 and 0 that last from one second to many. Some change at once, and some within a second."""
    lengths = RATE_HZ * np.exp(rng.uniform(np.log(1.3), np.log(12), (size, 24)))
    lengths[:, 1::2] *= 1.5
    changes = np.cumsum(lengths, axis=1) - RATE_HZ * rng.uniform(0, 12, (size, 1))
    flips = np.zeros((size, samples + 1), dtype=np.int8)
    np.add.at(flips, (np.arange(size)[:, None], changes.clip(0, samples).astype(int)), 1)
    is_on = (np.cumsum(flips[:, None, :-1], axis=-1) % 2 == 0).astype(np.float32)
    return np.where(chance(rng, 0.4, size), is_on, gaussian_filter1d(is_on, 2.5))


def level(motion_g: Floats) -> Floats:
    return np.asarray(motion_g.std(axis=(1, 2), keepdims=True) + 1e-4)


def vertical(motion_g: Floats, gravity_g: Floats) -> Floats:
    """The part of the motion along gravity. It fades to nothing in a signal without gravity."""
    return np.asarray(gravity_g * dot(gravity_g, motion_g) / np.maximum(1, dot(gravity_g, gravity_g)))


def with_damping(rng: Generator, motion_g: Floats) -> Floats:
    """Weaken the slow part of the motion, as a hand does that holds a rail or a cup."""
    some = np.flatnonzero(chance(rng, 0.1, len(motion_g)))
    damped_g = motion_g.copy()
    damped_g[some] -= log_uniform(rng, 0.4, 0.95, len(some)) * gaussian_filter1d(motion_g[some], 0.8)
    return damped_g


def on_a_rail(rng: Generator, motion_g: Floats, probabilities: Floats) -> Floats:
    """Weaken the motion and turn it away from the vertical, as an arm does that leans on a rail or a cart."""
    some = np.flatnonzero(rng.random(len(motion_g)) < probabilities)
    size = len(some)
    gain = np.minimum(1, log_uniform(rng, 0.1, 0.35, size) / level(motion_g[some]))
    held_g = motion_g.copy()
    held_g[some] = gain * turned(motion_g[some], _normal(rng, size, 3, 1), _normal(rng, size, 1, 1))
    return held_g


def with_suspension(rng: Generator, gravity_g: Floats, motion_g: Floats, is_brisk: Bools) -> Floats:
    """Leave little of a brisk walk but a smooth, strong bounce, as a bag on a strap does."""
    some = np.flatnonzero(is_brisk & (rng.random(len(motion_g)) < 0.12))
    smooth_g = gaussian_filter1d(motion_g[some], 1.0) * log_uniform(rng, 1.2, 3, len(some))
    vertical_g = vertical(smooth_g, gravity_g[some])
    bag_g = vertical_g + (smooth_g - vertical_g) * log_uniform(rng, 0.08, 0.7, len(some))
    suspended_g = motion_g.copy()
    # A bag cannot fall faster than gravity. A stronger bounce would be like the swing of a sprinter's limb.
    suspended_g[some] = bag_g * np.minimum(1, log_uniform(rng, 0.25, 0.45, len(some)) / level(bag_g))
    return suspended_g


def in_another_style(rng: Generator, motion_g: Floats, is_sport: Bools) -> Floats:
    """Mix the axes of a sport's motion. Few people were recorded, and each has a style of their own."""
    some = np.flatnonzero(is_sport & (rng.random(len(motion_g)) < 0.6))
    styled_g = motion_g.copy()
    styled_g[some] += 0.3 * _normal(rng, len(some), 3, 3) @ motion_g[some]
    return styled_g


def with_force_of_a_sprint(motion_g: Floats, cadence_hz: Floats) -> Floats:
    """Strengthen fast gait that is too weak to be real. It would be like claps, or a walk counted double."""
    least_g = np.interp(cadence_hz, (3.0, 3.5), (0, 0.52))[:, None, None].astype(np.float32)
    return np.asarray(motion_g * np.maximum(1, least_g / level(motion_g)))


def with_rattle(rng: Generator, motion_g: Floats) -> Floats:
    """Strengthen the fast part of the motion, as a loose pocket or a hard heel does."""
    size = len(motion_g)
    mixing = (np.eye(3, dtype=np.float32) + 0.5 * _normal(rng, size, 3, 3)) * log_uniform(rng, 0.1, 0.9, size)
    rattle_g = (mixing * chance(rng, 0.22, size)) @ np.diff(motion_g, n=2)
    return np.asarray(motion_g - np.pad(rattle_g, ((0, 0), (0, 0), (1, 1))))


def with_tremor(rng: Generator, acc_g: Floats, probabilities: Floats) -> Floats:
    """Add the shaking of a hand at 4 to 7 Hz, which comes and goes. It is weaker than any sprint."""
    some = np.flatnonzero(rng.random(len(acc_g)) < probabilities)
    shape = (len(some), 1, acc_g.shape[-1])
    hz = log_uniform(rng, 3.8, 7, len(some)) * (1 + 0.03 * drift(rng, shape, every=32))
    angle = 2 * np.pi * np.cumsum(hz, axis=-1) / RATE_HZ
    unsteadiness = log_uniform(rng, 0.03, 0.6, len(some)) * drift(rng, shape, every=48)
    size_g = log_uniform(rng, 0.04, 0.5, len(some)) * (1 + unsteadiness).clip(min=0)
    along, across, axis = (unit(_normal(rng, len(some), 3, 1)) for _ in range(3))
    shaken_g = acc_g.copy()
    shaken_g[some] = turned(
        acc_g[some], axis, size_g * np.cos(angle) * log_uniform(rng, 0.03, 0.5, len(some))
    )
    shaken_g[some] += size_g * (along * np.cos(angle) + 0.3 * across * np.sin(angle))
    return shaken_g


def with_changes_of_posture(rng: Generator, acc_g: Floats, bursts: Floats) -> Floats:
    """Turn the sensor to and fro with the bursts, as when an arm is raised to look at it."""
    some = np.flatnonzero(chance(rng, 0.15, len(acc_g)))
    axis = _normal(rng, len(some), 3, 1)
    turns = np.where(chance(rng, 0.7, len(some)), gaussian_filter1d(bursts[some], 2.5), bursts[some])
    angle = turns * log_uniform(rng, 0.3, 1.8, len(some))
    turned_g = acc_g.copy()
    turned_g[some] = turned(acc_g[some], axis, angle)
    return turned_g


def with_arm_swing(
    rng: Generator, gravity_g: Floats, motion_g: Floats, count: Floats, density_hz: Floats, is_walking: Bools
) -> Floats:
    """Put the sensor on a forearm that swings once a stride, from the shoulder or from a bent elbow."""
    # In a stroll, the swing can be nearly all that reaches the wrist.
    is_stroll = np.abs(density_hz.mean(axis=(1, 2)) - 1.35) < 0.25
    some = np.flatnonzero(is_walking & (rng.random(len(motion_g)) < np.where(is_stroll, 0.55, 0.3)))
    size, cadence_hz = len(some), gaussian_filter1d(density_hz[some], 3)
    up = unit(gravity_g[some].mean(axis=-1, keepdims=True))
    axis = unit(np.cross(up, _normal(rng, size, 3, 1), axis=1) + 0.2 * _normal(rng, size, 1, 1) * up)
    limb = turned(up, axis, 0.6 * _normal(rng, size, 1, 1))
    stride = np.pi * gaussian_filter1d(count[some], 1.5, mode="nearest") + 7 * _normal(rng, size, 1, 1)
    stride += 0.15 * drift(rng, stride.shape, every=24)
    overtone = log_uniform(rng, 0.04, 0.4, size) * np.cos(2 * stride + 7 * _normal(rng, size, 1, 1))
    swing = np.cos(stride) + overtone
    # Very slow walks have no wide swing.
    swing *= log_uniform(rng, 0.12, 0.6, size) * (cadence_hz / 1.3).clip(0, 1) ** 2
    swing *= 1 + 0.15 * gaussian_filter1d(drift(rng, swing.shape, every=32), 3)
    speed = np.gradient(swing, axis=-1) * RATE_HZ
    pull = speed**2 * limb - np.gradient(speed, axis=-1) * RATE_HZ * np.cross(axis, limb, axis=1)
    is_idle = chance(rng, 0.45, size) & is_stroll[some, None, None]
    radius_m = rng.uniform(0.05, 0.6, (size, 1, 1)) * np.where(is_idle, 0.4, 1)
    swung_g = motion_g.copy()
    # A loose elbow passes on only part of the body's motion.
    idle_share = log_uniform(rng, 0.025, 0.08, size) / level(motion_g[some])
    share = np.where(is_idle, idle_share, rng.uniform(0.4, 1.3, (size, 1, 1)))
    body_g = gravity_g[some] + motion_g[some] * share.clip(max=1)
    swung_g[some] = turned(body_g, axis, -swing) - gravity_g[some]
    swung_g[some] += pull * radius_m / STANDARD_GRAVITY_M_S2
    return swung_g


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
    slow = np.flatnonzero(chance(rng, 0.15, size))
    acc_g[slow] = correlate1d(acc_g[slow], _SLOW_SENSOR, mode="nearest")
    acc_g += log_uniform(rng, 0.0005, 0.015, size) * _normal(rng, *acc_g.shape)
    return _in_range(rng, acc_g)


def _in_range(rng: Generator, acc_g: Floats) -> Floats:
    """Clip or wrap some windows.

    A fast sensor leaves its range at brief peaks that resampling has flattened, and for part of a sample.
    """
    size = len(acc_g)
    is_slow = chance(rng, 0.3, size)
    range_g = np.where(is_slow, np.float32(RANGE_G), log_uniform(rng, 1.3, RANGE_G, size))
    excess_g = (acc_g - acc_g.clip(-range_g, range_g)) * chance(rng, 0.35, size)
    softness_g = np.where(is_slow, np.float32(0.01), log_uniform(rng, 0.3, 1.5, size))
    overflow_g = 2 * RANGE_G * (excess_g / softness_g).clip(-1, 1)
    return np.asarray(acc_g - np.where(chance(rng, 0.4, size), overflow_g, excess_g))


def without_gravity(rng: Generator, acc_g: Floats, chosen: Bools) -> Floats:
    """Take gravity out of the chosen windows: by a high-pass, or as a direction that follows turns."""
    acc_g = acc_g.copy()
    for window_g in (acc_g[row] for row in np.flatnonzero(chosen)):
        if rng.random() < 0.7 or np.linalg.norm(window_g.mean(axis=1)) < 0.5:
            window_g[:] = by_high_pass(window_g.T, RATE_HZ, np.exp(rng.uniform(np.log(0.07), np.log(2)))).T
        else:
            up = gaussian_filter1d(window_g, rng.uniform(1.5, 8))
            window_g -= up / np.linalg.norm(up, axis=0)
    return acc_g


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9))


def turned(vectors: Floats, axis: Floats, angle: Floats) -> Floats:
    """Rotate (..., 3, time) vectors about an axis of any length."""
    axis = axis / np.linalg.norm(axis, axis=-2, keepdims=True)
    along = axis * (axis * vectors).sum(axis=-2, keepdims=True)
    return np.asarray(
        along + (vectors - along) * np.cos(angle) + np.cross(axis, vectors, axis=-2) * np.sin(angle)
    )


def _normal(rng: Generator, *shape: int) -> Floats:
    return rng.standard_normal(shape, dtype=np.float32)
