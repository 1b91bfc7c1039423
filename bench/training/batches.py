"""Random windows of the clips, varied as people, paces and sensors vary. Arrays are (window, axis, time)."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...algorithms.cnn.blocks import RATE_HZ, SAMPLES_PER_FRAME, dot
from ...datasets.support.arrays import Floats, Ints
from ...datasets.support.resampling import resample
from .clips import Clip
from .designs import STEP_CNN, Design
from .labels import CLIP_RATE_HZ
from .variations import (
    as_other_sensors,
    chance,
    drift,
    in_another_style,
    in_bursts,
    level,
    log_uniform,
    on_a_rail,
    unit,
    vertical,
    with_arm_swing,
    with_changes_of_posture,
    with_damping,
    with_force_of_a_sprint,
    with_other_swing,
    with_rattle,
    with_suspension,
    with_tremor,
    without_gravity,
)

WINDOW = 512

WALKING_SHARES = {
    "regular": 5, "regular-wrist": 6, "irregular": 10, "irregular-wrist": 12, "short-bouts": 5,
    "phones": 11, "slow-phones": 1.5, "watch-walks": 9, "treadmill-walks": 6,
    "patients": 4, "slow-patients": 5, "bouts": 12, "outdoor-walks": 3,
}  # fmt: skip
OTHER_GAIT_SHARES = {"running": 3.5, "treadmill-runs": 3, "outdoor-runs": 2, "made-gait": 11}
NO_STEP_SHARES = {
    "hand-work": 24, "clapping": 4.5, "chores": 3, "ball-games": 1, "vehicles": 4, "daily-life": 3,
    "rest": 12, "cycling": 6, "road-cycling": 16, "exercise": 7, "swimming": 7,
    "made-vehicles": 4.5, "made-chores": 5, "made-claps": 3, "made-shaking": 3,
}  # fmt: skip
SHARES = WALKING_SHARES | OTHER_GAIT_SHARES | NO_STEP_SHARES

_SPORTS = ("cycling", "road-cycling", "swimming", "exercise")
"""These keep near their own pace. At twice that, they would be like a walk with a swinging arm or bag."""
_LIKE_RUNS = ("made-claps",)
"""These keep their gravity. Without it, they could not be told from a run."""
_ALREADY_SLOW = ("slow-phones", "slow-patients")
"""These walks are not put on an arm. Only the patients' are slowed down, to `_HALTING_PACES`."""
_FAINT = ("irregular", "irregular-wrist", "treadmill-walks", "patients", "bouts", "short-bouts")
"""A slower walk is weaker too. These are faint already, so they are slowed less."""
_RUNS = ("running", "treadmill-runs", "outdoor-runs")

# Hard clips are drawn more often.
_EASY_ERROR = 0.02  # A gait error that counts as small.
_MOST_EXTRA_ODDS = 10  # A limit, so that a clip with a wrong label cannot fill the batches.
_ERROR_UPDATE = 0.2  # A clip's error is a running mean over about five windows.

# What counts as gait in the targets.
FULL_GAIT_HZ = 0.4  # The slowest steps that are gait in full.
_HAS_PHASE_HZ = 0.2  # Below this, the steps are fading into a pause.

# Paces, as factors on the recorded one.
_STEADY_PACES = (0.82, 1.2)  # Gait and sports keep their shape over about this range.
_OTHER_PACES = (0.5, 1.7)  # Hand work and vehicles have no pace of their own.
_SLOW_PACES, _SLOWED_SHARE = (0.4, 0.85), 0.28  # Few real walks are slow.
_HALTING_PACES, _HALTING_SHARE = (0.55, 0.85), 0.4  # Only three people took under 45 steps a minute.
_FAINT_SLOWING = 0.55  # The power of the slow pace that a faint walk gets.
_FAST_PACES, _HURRIED_WALKS, _HURRIED_RUNS = (1.2, 1.65), 0.07, 0.25  # No real run is a sprint.
_WOBBLES, _WOBBLE_SAMPLES = (0.01, 0.12), 48  # The pace drifts by this share, within a few strides.
_REVERSED_SHARE = 0.4  # Motion without steps has none when it is played backward.
_OVERHANG_ROWS = 32  # A window may pass the end of its clip, so that the ends are learned too.
_MOST_BRIEFNESS = 0.75  # At 1, time would stand still between the impacts.
_LONGEST_STEP_ROWS = 60  # A longer step is a pause, and has no impact to keep brief.

# Strengths, as factors on the recorded one.
_GAIT_GAINS, _OTHER_GAINS = (0.7, 1.55), (0.5, 1.8)  # People differ by about this much.
_PACE_POWERS = (0.5, 1.8)  # Faster gait is stronger, but by less than the square that speed alone gives.
_VERTICAL_GAINS = (0.75, 1.3)  # Some people bounce more than others.

# Where the sensor is, and what else happens.
_BRISK_HZ = 1.5  # A slower walk does not make a bag bounce.
_SPRINT_HZ = 3.2  # Nobody holds a rail at a faster pace.
_WALKS_ON_A_RAIL, _JOGS_ON_A_RAIL = 0.05, 0.2
_TREMOR_SHARE, _RUN_HZ = 0.05, 2.3  # Few people run with a tremor, and it would be like their steps.
_OVERLAID_UP_TO, _WITH_OTHER_UP_TO, _WITH_REST_UP_TO = 0.12, 0.25, 0.42  # Running shares of a batch.
_OVERLAY_LEVELS = (0.2, 1)  # Stronger motion would hide the steps, and make the label unfair.
# Without gravity a swinging arm is much like a thigh that pedals. The doubt goes to the walk.
_GAIT_WITHOUT_GRAVITY, _OTHERS_WITHOUT_GRAVITY = 0.3, 0.2


class Batch(NamedTuple):
    """The features at each sample, and the targets at each frame."""

    inputs: Floats
    density_hz: Floats
    phase: Floats
    weight: Floats
    phase_weight: Floats
    clip: Ints

    @property
    def gait(self) -> Floats:
        return (self.density_hz / FULL_GAIT_HZ).clip(0, 1)

    def cut(self, pieces: int) -> "Batch":
        """Each window as this many shorter ones."""
        *timed, clip = self
        inputs, density_hz, phase, weight, phase_weight = (
            np.concatenate(np.split(values, pieces, axis=-1)) for values in timed
        )
        return Batch(inputs, density_hz, phase, weight, phase_weight, np.tile(clip, pieces))


class _Windows(NamedTuple):
    gravity_g: Floats
    motion_g: Floats
    labels: Floats
    """Density, cosine and sine of the phase half a sample earlier, weight, and the weight of the phase."""
    running_count: Floats


class Sampler:
    """Draws batches from clips."""

    def __init__(self, clips: Sequence[Clip], rng: Generator, design: Design = STEP_CNN) -> None:
        clips = [clip for clip in clips if clip.weight.any()]
        self._rng, self._design = rng, design
        self._rows = np.concatenate([clip.rows for clip in clips])
        self._lengths = np.array([len(clip.count) for clip in clips])
        self._firsts = np.cumsum(self._lengths) - self._lengths
        self._own_odds = np.array([clip.odds for clip in clips])
        pools = np.array([clip.pool for clip in clips])
        self._pools = [(np.flatnonzero(pools == pool), share) for pool, share in SHARES.items()]
        self._errors = np.full(len(clips), _EASY_ERROR)
        self._is_walking = np.isin(pools, list(WALKING_SHARES)) & ~np.isin(pools, _ALREADY_SLOW)
        self._is_slow_patient = pools == "slow-patients"
        self._is_faint = np.isin(pools, _FAINT)
        self._is_sport = np.isin(pools, _SPORTS)
        self._is_running = np.isin(pools, _RUNS)
        self._is_real = ~np.char.startswith(pools, "made-")
        self._has_steps = ~np.isin(pools, list(NO_STEP_SHARES))
        self._gravity_free_share = np.where(
            self._has_steps, _GAIT_WITHOUT_GRAVITY, _OTHERS_WITHOUT_GRAVITY * ~np.isin(pools, _LIKE_RUNS)
        ) * (not design.needs_gravity)

    def note(self, clips: Ints, errors: Floats) -> None:
        """Take in the gait errors in windows of these clips, so as to return to the hard ones.

        Made-up clips are left as they are: the hardest of them may truly look like a walk.
        """
        self._errors[clips] += _ERROR_UPDATE * (errors - self._errors[clips]) * self._is_real[clips]

    def batch(self, size: int) -> Batch:
        rng, odds = self._rng, self._odds()
        chosen = self._choose(size, odds)
        gravity_g, motion_g, labels, count = self._windows(chosen)
        motion_g = in_another_style(rng, motion_g, self._is_sport[chosen])
        motion_g = with_damping(rng, with_rattle(rng, motion_g))
        cadence_hz = labels[:, 0].mean(axis=1)
        is_walking = self._is_walking[chosen]
        motion_g = with_suspension(rng, gravity_g, motion_g, is_walking & (cadence_hz > _BRISK_HZ))
        motion_g = with_other_swing(rng, gravity_g, motion_g, count, labels[:, :1])
        motion_g = with_arm_swing(rng, gravity_g, motion_g, count, labels[:, :1], is_walking)
        is_jogging = self._is_running[chosen] & (cadence_hz < _SPRINT_HZ)
        motion_g = on_a_rail(rng, motion_g, _WALKS_ON_A_RAIL * is_walking + _JOGS_ON_A_RAIL * is_jogging)
        motion_g = with_force_of_a_sprint(motion_g, cadence_hz)
        bursts = self._add_other_motion(gravity_g, motion_g, labels, odds * ~self._has_steps)

        acc_g = with_changes_of_posture(rng, gravity_g + motion_g, bursts)
        acc_g = with_tremor(rng, acc_g, _TREMOR_SHARE * (cadence_hz < _RUN_HZ))
        loses_gravity = rng.random(size) < self._gravity_free_share[chosen]
        acc_g = without_gravity(rng, as_other_sensors(rng, acc_g), loses_gravity)
        to_samples, to_means, to_middles = _conversions(self._design.rate_hz)
        inputs = self._design.features(acc_g if self._design.rate_hz == RATE_HZ else acc_g @ to_samples)
        density_hz, weight, phase_weight = (labels[:, row] @ to_means for row in (0, 3, 4))
        # A sprint's phase turns once in a frame, so its mean would be nothing.
        return Batch(inputs, density_hz, labels[:, 1:3] @ to_middles, weight, phase_weight, chosen)

    def _add_other_motion(self, gravity_g: Floats, motion_g: Floats, labels: Floats, odds: Floats) -> Floats:
        """In place: overlay some windows with other motion, and let some take turns with it, or with rest.

        Returns the bursts in which a window that takes turns keeps its own motion.
        """
        size = len(motion_g)
        shares = _OVERLAID_UP_TO, _WITH_OTHER_UP_TO, _WITH_REST_UP_TO
        overlaid, with_other, changed = (round(share * size) for share in shares)
        other = self._windows(self._choose(with_other, odds))
        other_g, other_labels = np.zeros_like(motion_g), np.zeros_like(labels)
        other_labels[:, 3:] = 1
        other_g[:with_other] = _turned_to(other.motion_g, other.gravity_g, gravity_g[:with_other])
        other_labels[:with_other] = other.labels

        mixed, turns = slice(overlaid), slice(overlaid, changed)
        overlay_level = level(motion_g[mixed]) * log_uniform(self._rng, *_OVERLAY_LEVELS, overlaid)
        motion_g[mixed] += other_g[mixed] * np.minimum(1, overlay_level / level(other_g[mixed]))
        bursts = in_bursts(self._rng, size, WINDOW)
        motion_g[turns] += (1 - bursts[turns]) * (other_g[turns] - motion_g[turns])
        labels[turns] = np.where(bursts[turns] > 0.5, labels[turns], other_labels[turns])
        return bursts

    def _odds(self) -> Floats:
        hardness = 1 + (self._errors / _EASY_ERROR).clip(max=_MOST_EXTRA_ODDS)
        # The root keeps a few long recordings from crowding out the other people.
        odds = self._own_odds * np.sqrt(self._lengths) * hardness
        for members, share in self._pools:
            odds[members] *= share / (odds[members].sum() or 1)
        return np.asarray(odds)

    def _choose(self, size: int, odds: Floats) -> Ints:
        return self._rng.choice(len(odds), size, p=odds / odds.sum())

    def _paces(self, chosen: Ints) -> Floats:
        """How many times as fast as it was recorded each window is played."""
        rng, size, each = self._rng, len(chosen), (chosen, None, None)
        is_steady = self._has_steps[each] | self._is_sport[each]
        pace = np.where(
            is_steady, log_uniform(rng, *_STEADY_PACES, size), log_uniform(rng, *_OTHER_PACES, size)
        )
        slow_pace = log_uniform(rng, *_SLOW_PACES, size) ** np.where(self._is_faint[each], _FAINT_SLOWING, 1)
        pace = np.where(self._is_walking[each] & chance(rng, _SLOWED_SHARE, size), slow_pace, pace)
        is_halting = self._is_slow_patient[each] & chance(rng, _HALTING_SHARE, size)
        pace = np.where(is_halting, log_uniform(rng, *_HALTING_PACES, size), pace)
        hurried_share = _HURRIED_WALKS * self._is_walking[each] + _HURRIED_RUNS * self._is_running[each]
        return np.where(chance(rng, hurried_share, size), log_uniform(rng, *_FAST_PACES, size), pace)

    def _windows(self, chosen: Ints) -> _Windows:
        rng, size = self._rng, len(chosen)
        is_walking, has_steps = (flags[chosen, None, None] for flags in (self._is_walking, self._has_steps))
        pace = self._paces(chosen)
        wobble = log_uniform(rng, *_WOBBLES, size) * drift(rng, (size, 1, WINDOW + 1), every=_WOBBLE_SAMPLES)
        rows = np.cumsum(pace * np.exp(wobble) * CLIP_RATE_HZ / RATE_HZ, axis=-1, dtype=np.float64)
        spare = self._lengths[chosen, None, None] - rows[..., -1:]
        rows += (spare + 2 * _OVERHANG_ROWS) * rng.random((size, 1, 1)) - _OVERHANG_ROWS
        rows = np.where(~has_steps & chance(rng, _REVERSED_SHARE, size), rows[..., ::-1], rows)

        # A slow step is no step in slow motion: its impact stays brief, and the time between grows.
        count, _, is_timed = np.split(self._read(chosen, rows)[:, 6:], 3, axis=1)
        rows_per_step = np.gradient(rows, axis=-1) / np.gradient(count, axis=-1).clip(min=1e-3)
        briefness = (is_walking & (pace < _SLOW_PACES[1])) * rng.uniform(0, _MOST_BRIEFNESS, (size, 1, 1))
        briefness = briefness * is_timed * (rows_per_step < _LONGEST_STEP_ROWS)
        values = self._read(
            chosen, rows - briefness * rows_per_step * np.sin(2 * np.pi * count) / (2 * np.pi)
        )
        gravity_g, motion_g = values[:, :3, :-1], values[:, 3:6, :-1]

        gain = log_uniform(rng, *_GAIT_GAINS, size) * pace ** rng.uniform(*_PACE_POWERS, (size, 1, 1))
        gain = np.where(has_steps, gain, log_uniform(rng, *_OTHER_GAINS, size))
        vertical_gain = log_uniform(rng, *_VERTICAL_GAINS, size) * np.sqrt(np.minimum(1, pace)) ** is_walking
        vertical_g = vertical(motion_g, gravity_g)
        motion_g = (gain * (motion_g + (vertical_gain - 1) * vertical_g)).astype(np.float32)

        density_hz = np.gradient(count, axis=-1)[..., :-1] * RATE_HZ
        count, weight = count[..., :-1], values[:, 7:8, :-1]
        is_moving = density_hz > _HAS_PHASE_HZ
        angle = 2 * np.pi * (count - 0.5 - density_hz / RATE_HZ / 2)
        is_timed = np.maximum(is_timed[..., :-1], ~has_steps)
        labels = [density_hz, np.cos(angle) * is_moving, np.sin(angle) * is_moving, weight, weight * is_timed]
        return _Windows(gravity_g, motion_g, np.concatenate(labels, axis=1), count)

    def _read(self, chosen: Ints, rows: Floats) -> Floats:
        """The clips at fractional rows. Beyond its ends a clip holds still."""
        rows = rows[:, 0].clip(0, self._lengths[chosen, None] - 1.001)
        whole = rows.astype(np.int64)
        before, after = (self._rows.take(whole + self._firsts[chosen, None] + on, axis=0) for on in (0, 1))
        values = before + (after - before) * (rows - whole).astype(np.float32)[..., None]
        return np.ascontiguousarray(values.transpose(0, 2, 1))


@cache
def _conversions(rate_hz: float) -> tuple[Floats, Floats, Floats]:
    """Matrices from a window to a network's rate: to its samples, its frames' means, and their middles."""
    to_samples = resample(np.eye(WINDOW), RATE_HZ, rate_hz).T.astype(np.float32)
    stretch = RATE_HZ / rate_hz
    middles = (np.arange(0, to_samples.shape[1], SAMPLES_PER_FRAME) + (SAMPLES_PER_FRAME - 1) / 2) * stretch

    def means_round(places: Floats, width: float) -> Floats:
        overlaps = ((width + 1) / 2 - np.abs(np.arange(WINDOW)[:, None] - places)).clip(0, 1)
        return np.asarray(overlaps / overlaps.sum(axis=0), np.float32)

    # The labels hold the phase of half a sample earlier.
    return to_samples, means_round(middles, SAMPLES_PER_FRAME * stretch), means_round(middles + 0.5, 1)


def _turned_to(motion_g: Floats, gravity_g: Floats, new_gravity_g: Floats) -> Floats:
    """Mirror each window so that what was vertical on average is vertical under the new gravity."""
    old, new = (unit(values.mean(axis=-1, keepdims=True)) for values in (gravity_g, new_gravity_g))
    normal = unit(old - new)
    return np.asarray(motion_g - 2 * normal * dot(normal, motion_g))
