"""From the network's frames to step times."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, label

from ...datasets._support.arrays import Floats
from .features import RATE_HZ
from .network import FRAME_RATE_HZ, SAMPLES_PER_FRAME, Prediction

BOUT_EDGE = 0.1
"""A bout lasts while the probability of gait is above this."""
SURE_GAIT = 0.85
SURE_PHASE = 0.4
"""A bout counts if, at some moment, the probability and the length of the phase are both above these."""
BOUT_SMOOTHING_S = 1.0
CERTAIN_GAIT = 0.98
CERTAIN_SMOOTHING_S = 3.0
"""It also counts if the probability stays this high for seconds: an odd run may have no clear phase."""
PHASE_SMOOTHING_S = 0.5
PHASE_TRUST = 0.15
IMPACT_LAG_STEPS = 0.2
"""The phase marks the peak of acceleration, which comes this long after the foot lands."""


def frame_times_s(frames: int) -> Floats:
    """The middle of each frame."""
    return (np.arange(frames) * SAMPLES_PER_FRAME + (SAMPLES_PER_FRAME - 1) / 2) / RATE_HZ


def step_density_hz(prediction: Prediction) -> Floats:
    """Expected steps a second, and none outside bouts: hours of faint doubt would add up to false steps."""
    gait, phase_length = gaussian_filter1d(
        [prediction.gait, np.hypot(*prediction.phase.T)], BOUT_SMOOTHING_S * FRAME_RATE_HZ
    )
    bouts, count = label(gait > BOUT_EDGE)
    is_sure = (gait > SURE_GAIT) & (phase_length > SURE_PHASE)
    is_certain = gaussian_filter1d(prediction.gait, CERTAIN_SMOOTHING_S * FRAME_RATE_HZ) > CERTAIN_GAIT
    is_kept = np.bincount(bouts[is_sure | is_certain], minlength=count + 1) > 0
    is_kept[0] = False
    return np.asarray(prediction.gait * prediction.cadence_hz * is_kept[bouts])


def running_count(density_hz: Floats, phase: Floats) -> Floats:
    """The steps up to the middle of each frame, moved so that it passes n + ½ where the phase has a step."""
    count = (np.cumsum(density_hz) - density_hz / 2) / FRAME_RATE_HZ
    lead = (phase[:, 0] + 1j * phase[:, 1]) * -np.exp(2j * np.pi * (IMPACT_LAG_STEPS - count))
    lead = gaussian_filter1d(lead, PHASE_SMOOTHING_S * FRAME_RATE_HZ)
    is_clear = (np.abs(lead) > PHASE_TRUST) & (density_hz > 0)
    if is_clear.any():
        count += np.interp(count, count[is_clear], np.unwrap(np.angle(lead[is_clear])) / (2 * np.pi))
    return np.asarray(np.maximum.accumulate(count))


def step_times_s(density_hz: Floats, phase: Floats) -> Floats:
    """The times at which the running count passes n + ½."""
    count = running_count(density_hz, phase)
    half_frame = 0.5 / FRAME_RATE_HZ
    time_s = frame_times_s(len(count))
    count = np.r_[count[0] - density_hz[0] * half_frame, count, count[-1] + density_hz[-1] * half_frame]
    time_s = np.r_[time_s[0] - half_frame, time_s, time_s[-1] + half_frame]
    return np.interp(np.arange(np.floor(count[0] + 0.5) + 0.5, count[-1]), count, time_s).clip(min=0)
