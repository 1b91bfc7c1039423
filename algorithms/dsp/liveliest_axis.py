"""The ESPRIT paper's common ground: one axis for each window, and steps from its frequency."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...datasets._support.arrays import Floats, Ints
from ..core.steps import Steps
from .windows import Windows

# Far below any sensor's resolution, in g or °/s: what is left of a constant once its mean is removed.
ROUNDING_ERROR = 1e-7


@dataclass(frozen=True, eq=False)
class AxisWindows:
    """In each window, the axis with the largest sum of absolute values, less its mean."""

    rate_hz: float
    windows: Windows
    axis: Ints
    frames: Floats

    @classmethod
    def of(cls, axes: Floats, rate_hz: float, window_s: float) -> "AxisWindows":
        windows = Windows.over(len(axes), rate_hz, window_s, window_s)
        frames = windows.cut(axes)
        # With the mean left in, the rule would pick whichever axis carries gravity.
        frames = frames - frames.mean(axis=2, keepdims=True)
        activity = np.abs(frames).mean(axis=2)
        axis = activity.argmax(axis=1)
        moves = activity.max(axis=1, keepdims=True) > ROUNDING_ERROR
        return cls(rate_hz, windows, axis, frames[np.arange(len(windows)), axis] * moves)

    @property
    def stages(self) -> dict[str, Any]:
        return {
            "rate_hz": self.rate_hz,
            "window_start_s": self.windows.starts / self.rate_hz,
            "window_s": self.windows.length / self.rate_hz,
            "axis": self.axis,
            "frames": self.frames,
        }

    def steps(self, frequency_hz: Floats, steps_per_cycle: float, **stages: Any) -> Steps:
        """Frequency times duration, over the span that each window owns."""
        bounds_s = self.windows.bounds / self.rate_hz
        counts = steps_per_cycle * frequency_hz * np.diff(bounds_s)
        stages = self.stages | {"frequency_hz": frequency_hz} | stages
        return Steps.in_windows(bounds_s[:-1], bounds_s[1:], counts, stages=stages)
