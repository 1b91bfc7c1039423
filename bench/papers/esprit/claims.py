"""What the ESPRIT paper claims, and the data that stands in for its recordings."""

import numpy as np
import pandas as pd

from ....algorithms import get_algorithm
from ....algorithms.fft_gyro import FftGyro
from ....datasets import Recording
from ....datasets.simulator.treadmill import STEPS
from ...scoring.breakdown import group_labels
from ..evidence import Evidence, Sample, staged
from ..verdicts import (
    NEGATIVE,
    POSITIVE,
    TOLERANCE_PCT,
    Claim,
    Claims,
    Draws,
    Limits,
    Untestable,
    highest,
    lowest,
)

PUBLISHED = ["peak-threshold", "fft-acc", "fft-gyro", "esprit"]
ADAPTED = ["fft-acc-adapted", "fft-gyro-adapted", "esprit-adapted"]
_BY_FORMULA = get_algorithm("esprit:steps_per_cycle=1").label
ALGORITHMS = (*PUBLISHED, *ADAPTED, _BY_FORMULA)

TREADMILL = Sample("sim-treadmill", "wrist", lambda recording: recording.position == "wrist")
CLEMSON = Sample(
    "clemson", "wrist, regular walks", lambda r: r.position == "wrist" and r.activity == "walking"
)
WANG = Sample("wang", "phone in the hand")
_TREADMILL_LIMBS = Sample("sim-treadmill", "wrist and ankle")
_CLEMSON_LIMBS = Sample(
    "clemson", "wrist and ankle, regular walks", lambda r: r.position != "hip" and r.activity == "walking"
)
SAMPLES = (TREADMILL, CLEMSON, WANG, _TREADMILL_LIMBS, _CLEMSON_LIMBS)

# Clemson has no speeds. These are the cadences of a person of 1.70 m at 3 and 3.5 km/h (docs/simulator.md).
_ABOVE_3_KMH = "speed_kmh > 3 or (speed_kmh.isna() and cadence_per_min > 88)"
_ABOVE_3_5_KMH = "speed_kmh > 3.5 or (speed_kmh.isna() and cadence_per_min > 95)"
_TOLERANCE_STEPS = STEPS * TOLERANCE_PCT / 100


def rmse_steps(evidence: Evidence) -> pd.DataFrame:
    """With every walk scaled to the paper's 50 steps."""
    return evidence.by_algorithm((evidence.matrix.error_pct * STEPS / 100) ** 2) ** 0.5


def _rivals(evidence: Evidence, method: str) -> tuple[Draws, pd.DataFrame]:
    rmse = rmse_steps(evidence)[PUBLISHED]
    return rmse[method], rmse.drop(columns=method)


def _behind_the_best(evidence: Evidence, method: str) -> Draws:
    own, others = _rivals(evidence, method)
    return own - lowest(others)


def _behind_the_worst(evidence: Evidence, method: str) -> Draws:
    own, others = _rivals(evidence, method)
    return own - highest(others)


def _by_formula_behind_the_best(evidence: Evidence) -> Draws:
    fast = evidence.where(_ABOVE_3_5_KMH)
    return rmse_steps(fast)[_BY_FORMULA] - lowest(_rivals(fast, "esprit")[1])


def _ankle_less_wrist(evidence: Evidence) -> Draws:
    ankle, wrist = (rmse_steps(evidence.where(f"position == '{limb}'")) for limb in ("ankle", "wrist"))
    return (ankle - wrist)["peak-threshold"]


def _slow_less_fast(evidence: Evidence) -> Draws:
    slow, fast = (rmse_steps(evidence.where(query)) for query in ("speed_kmh <= 2", _ABOVE_3_KMH))
    return (slow - fast)[PUBLISHED].median(axis="columns", skipna=False)


def _third_lowest_rmse(evidence: Evidence) -> Draws:
    return pd.Series(np.sort(rmse_steps(evidence.where(_ABOVE_3_KMH))[PUBLISHED], axis=1)[:, 2])


def _spread_over_speeds(evidence: Evidence) -> Draws:
    matrix = evidence.matrix
    at_speed = pd.get_dummies(group_labels(matrix.recordings, "speed_kmh")).to_numpy()
    errors_pct = matrix.error_pct[:, [matrix.algorithms.index("esprit")]]
    means = evidence.mean(np.where(at_speed, errors_pct * STEPS / 100, np.nan))
    return highest(means) - lowest(means)


def _steps_per_cycle(evidence: Evidence, method: str) -> Draws:
    cycles_per_step = (1 + evidence.matrix.error_pct / 100) / FftGyro.steps_per_cycle
    return 1 / evidence.by_algorithm(cycles_per_step)[method]


def _strides_in_band_pct(evidence: Evidence) -> Draws:
    walks = evidence.where("2 <= speed_kmh <= 5")
    stride_hz = walks.matrix.true_steps / 2 / walks.matrix.column("duration_s")
    return 100 * walks.mean((FftGyro.low_hz <= stride_hz) & (stride_hz <= FftGyro.high_hz))[0]


def _refined_and_plain_counts(recording: Recording) -> tuple[float, float]:
    steps = staged("fft-gyro", recording)
    assert steps.windows is not None
    bins_hz = steps.stages["bins_hz"].round(9)
    band = (FftGyro.low_hz <= bins_hz) & (bins_hz <= FftGyro.high_hz)
    highest_hz = bins_hz[band][steps.stages["spectra"][:, band].argmax(axis=1)]
    return steps.count, float(FftGyro.steps_per_cycle * highest_hz @ np.diff(steps.windows[:, :2])[:, 0])


def _refined_less_plain(evidence: Evidence) -> Draws:
    counts = np.array([_refined_and_plain_counts(recording) for recording in evidence.recordings])
    rmse = evidence.mean((STEPS * (counts / evidence.matrix.true_steps - 1)) ** 2) ** 0.5
    return rmse[0] - rmse[1]


def _strongest_rhythm(sensor: str, method: str) -> Claim:
    return Claim(
        f"The strongest rhythm of the wrist's {sensor} is the arm's swing, which takes two steps.",
        method,
        f"the number of true steps to a cycle that {method} finds",
        " steps",
        Limits(1.8, 2.2),
        lambda evidence: _steps_per_cycle(evidence, method),
        (TREADMILL, CLEMSON),
    )


CLAIMS: Claims = {
    "The ESPRIT paper": (
        Claim(
            "Above 3.5 km/h, ESPRIT is the most accurate of the four methods.",
            "esprit",
            "its RMSE less the best other's",
            " steps",
            NEGATIVE,
            lambda evidence: _behind_the_best(evidence.where(_ABOVE_3_5_KMH), "esprit"),
            (TREADMILL, CLEMSON),
        ),
        Claim(
            "It is best there at one step a cycle, as the paper's formula reads; its example takes two.",
            "esprit",
            "its RMSE less the best other's",
            " steps",
            NEGATIVE,
            _by_formula_behind_the_best,
            (TREADMILL, CLEMSON),
        ),
        Claim(
            "ESPRIT is also ahead in slow walking.",
            "esprit",
            "its RMSE up to 3 km/h less the best other's",
            " steps",
            NEGATIVE,
            lambda evidence: _behind_the_best(evidence.where("speed_kmh <= 3"), "esprit"),
            (TREADMILL, WANG),
        ),
        Claim(
            "ESPRIT counts alike at every speed.",
            "esprit",
            "the range of its mean count over the speeds",
            " steps",
            Limits(high=_TOLERANCE_STEPS),
            _spread_over_speeds,
            (TREADMILL, WANG),
        ),
        Claim(
            "Peak detection is the worst method at the wrist.",
            "peak-threshold",
            "its RMSE less the worst other's",
            " steps",
            POSITIVE,
            lambda evidence: _behind_the_worst(evidence, "peak-threshold"),
            (TREADMILL, CLEMSON),
        ),
        Claim(
            "Estimating a frequency suits the wrist better than detecting peaks.",
            "peak-threshold",
            "peak detection's RMSE less the best other's",
            " steps",
            POSITIVE,
            lambda evidence: _behind_the_best(evidence, "peak-threshold"),
            (TREADMILL, CLEMSON),
        ),
        Claim(
            "Peak detection does better at the ankle than at the wrist.",
            "peak-threshold",
            "its RMSE at the ankle less that at the wrist",
            " steps",
            NEGATIVE,
            _ankle_less_wrist,
            (_TREADMILL_LIMBS, _CLEMSON_LIMBS),
        ),
        Claim(
            "The methods generally do worse in very slow walking.",
            "esprit",
            "the median method's RMSE up to 2 km/h less that above 3 km/h",
            " steps",
            POSITIVE,
            _slow_less_fast,
            (TREADMILL, WANG),
        ),
        Claim(
            "Above 3 km/h, nearly all the methods settle near the true count.",
            "esprit",
            "the third lowest of the four RMSEs",
            " steps",
            Limits(high=_TOLERANCE_STEPS),
            _third_lowest_rmse,
            (TREADMILL, CLEMSON),
        ),
        _strongest_rhythm("acceleration", "fft-acc"),
        _strongest_rhythm("angular velocity", "fft-gyro"),
        Claim(
            "From 2 to 5 km/h, the arm swings at 0.6 to 2 Hz.",
            "fft-gyro",
            "the share of such walks with a stride rate in that band",
            "%",
            Limits(low=100 - TOLERANCE_PCT),
            _strides_in_band_pct,
            (WANG,),
        ),
        Claim(
            "A quartic through the FFT's peak makes the count more accurate.",
            "fft-gyro",
            "fft-gyro's RMSE less that of its highest bin alone",
            " steps",
            NEGATIVE,
            _refined_less_plain,
            (TREADMILL, CLEMSON),
        ),
        Untestable(
            "ESPRIT beats a Fitbit Charge 2, which also does badly in very slow walking.",
            "no dataset holds that smartband's counts",
        ),
        Untestable(
            "ESPRIT suits patients of limited mobility, and may suit running.",
            "no real dataset has counted steps of patients or runners",
        ),
    )
}
