"""The walking recogniser of the Forest package, called and not rewritten."""

import warnings

import numpy as np

from . import Algorithm, Scope, Signal, Steps

# The package reports no walking that is shorter.
_MIN_DURATION_S = 2.0


class Oak(Algorithm):
    """Cadence in each second, from a wavelet transform of the magnitude (`forest.oak`).

    The count is the sum of the cadences, so it need not be whole. All of the package's parameters keep
    their defaults.

    Examples
    --------
    >>> from stepbench.algorithms import get_algorithm
    >>> get_algorithm("oak").needs_modules
    ('forest',)

    References
    ----------
    The package `beiwe-forest`, module `forest.oak`.
    """

    source = "beiwe-forest 1.0, forest.oak"
    designed_for = Scope("walking, at any position", activities=("walking", "walking-using-phone"))
    needs_modules = ("forest",)
    extra = "peers"

    def detect(self, signal: Signal) -> Steps:
        if signal.duration_s < _MIN_DURATION_S:
            return Steps.in_windows([], [], [])
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            from forest.oak.base import find_walking, preprocess_bout

            start_s, motion_g = preprocess_bout(signal.time_s, *signal.acc_g.T)
            cadence_hz = find_walking(motion_g)
        # The package pads a last second that is nearly whole.
        stop_s = np.minimum(start_s + 1, signal.duration_s)
        return Steps.in_windows(start_s, stop_s, cadence_hz, stages={"cadence_hz": cadence_hz})
