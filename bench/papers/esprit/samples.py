"""The data that stands in for the ESPRIT paper's recordings, and the readings of its methods."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ....algorithms import get_algorithm
from ....algorithms.dsp.axis_windows import AxisRule
from ....datasets import Recording
from ....datasets.simulator.treadmill import STEPS
from ..evidence import Evidence, Sample


@dataclass(frozen=True)
class AxisReading:
    """One way to read which axis of the accelerometer the paper takes, and what a cycle of it is worth."""

    words: str
    axis_rule: AxisRule
    steps_per_cycle: float

    def label(self, method: str) -> str:
        return get_algorithm(
            f"{method}:axis_rule={self.axis_rule},steps_per_cycle={self.steps_per_cycle}"
        ).label


AS_PRINTED = AxisReading("the axis as recorded and one step a cycle", "as-recorded", 1)
MEAN_REMOVED = AxisReading("the mean removed and one step a cycle", "mean-removed", 1)
ARM_SWING = AxisReading("an axis across gravity and two steps a cycle", "across-gravity", 2)
DOUBLED = AxisReading("the mean removed and two steps a cycle", "mean-removed", 2)
READINGS = (AS_PRINTED, MEAN_REMOVED, ARM_SWING, DOUBLED)

ON_ONE_AXIS = ("esprit", "fft-acc")
PUBLISHED = ["peak-threshold", "fft-acc", "fft-gyro", "esprit"]
ADAPTED = ["fft-acc-adapted", "fft-gyro-adapted", "esprit-adapted"]
ALGORITHMS = (
    *PUBLISHED,
    *ADAPTED,
    *(other.label(method) for other in READINGS[1:] for method in ON_ONE_AXIS),
)


def _wrist(*activities: str) -> Callable[[Recording], bool]:
    return lambda recording: recording.position == "wrist" and recording.activity in activities


TREADMILL = Sample("sim-treadmill", "wrist", _wrist("walking"))
CLEMSON = Sample("clemson", "wrist, regular walks", _wrist("walking"))
DSADS = Sample("dsads", "wrists, 4 km/h", _wrist("walking"))
SELFBACK = Sample("selfback", "wrist, walks", _wrist("walking"))
WANG = Sample("wang", "phone in the hand")
DSADS_RUNS = Sample("dsads", "wrists, 8 km/h", _wrist("running"))
SELFBACK_RUNS = Sample("selfback", "wrist, jogging", _wrist("jogging"))
DSADS_BOTH_SPEEDS = Sample("dsads", "wrists, level treadmill", _wrist("walking", "running"))
TREADMILL_LIMBS = Sample("sim-treadmill", "wrist and ankle")
CLEMSON_LIMBS = Sample(
    "clemson", "wrist and ankle, regular walks", lambda r: r.position != "hip" and r.activity == "walking"
)
REAL_WRISTS = (CLEMSON, DSADS, SELFBACK)
SAMPLES = (
    TREADMILL,
    *REAL_WRISTS,
    WANG,
    DSADS_RUNS,
    SELFBACK_RUNS,
    DSADS_BOTH_SPEEDS,
    TREADMILL_LIMBS,
    CLEMSON_LIMBS,
)


def rmse_steps(evidence: Evidence) -> pd.DataFrame:
    """With every walk scaled to the paper's 50 steps."""
    return root(evidence.by_algorithm((evidence.matrix.error_pct * STEPS / 100) ** 2))


def root(mean_squares: pd.DataFrame) -> pd.DataFrame:
    """A paired draw of a mean square can fall below zero."""
    return mean_squares.clip(lower=0) ** 0.5
