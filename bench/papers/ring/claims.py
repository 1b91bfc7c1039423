"""What the smart ring's author claims, and the data that stands in for the recordings."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation

from ....algorithms import get_algorithm
from ....algorithms.core.counting import detect_checked
from ....algorithms.ring import Ring
from ....datasets import Recording, Signal
from ....datasets._support.arrays import Floats
from ..evidence import Evidence, Sample, staged
from ..verdicts import (
    NEGATIVE,
    POSITIVE,
    ZERO,
    Claim,
    Claims,
    Draws,
    Limits,
    Untestable,
    counts_nothing,
    lowest,
)

_NO_FALLBACK = get_algorithm("ring:fallback_rms_g=1000").label
_NO_PROMINENCE_TEST = get_algorithm("ring:min_spectral_prominence=0").label
ALGORITHMS = ("ring", "vendor", _NO_FALLBACK, _NO_PROMINENCE_TEST)


def _has_vendor_and_truth(recording: Recording) -> bool:
    return recording.vendor_steps is not None and bool(recording.true_steps) and not recording.unranked_reason


SIM_RING = Sample("sim-ring")
CLEMSON = Sample(
    "clemson",
    "wrist, P016 to P030",
    lambda r: r.position == "wrist" and str(r.subject) >= "P016",
    held_out=True,
)
WISDM = Sample(
    "wisdm", "watch, 1610 to 1619", lambda r: r.true_steps == 0 and str(r.subject) >= "1610", held_out=True
)
VENDORS = (
    Sample("oxford", "a phone's counter", _has_vendor_and_truth),
    Sample("bangle", "a watch's counter; truth likely from another", _has_vendor_and_truth),
)
SAMPLES = (SIM_RING, CLEMSON, WISDM, *VENDORS)

_TURN = Rotation.from_rotvec([40, -70, 110], degrees=True).as_matrix()
# Beyond any sensor's range, so that the magnitude of one axis with this added is that axis, shifted.
_OFFSET_G = 100.0


def _mape_less(evidence: Evidence, rival: str) -> Draws:
    mape_pct = evidence.mape_pct()
    return mape_pct["ring"] - mape_pct[rival]


def _false_steps_saved(evidence: Evidence) -> Draws:
    per_h = evidence.false_steps_per_h()
    return per_h[_NO_PROMINENCE_TEST] - per_h["ring"]


def _accepted_pct(evidence: Evidence) -> Draws:
    idle = evidence.where("true_steps == 0")
    accepted_s = [np.diff(staged("ring", recording).stages["bouts_s"]).sum() for recording in idle.recordings]
    return 100 * idle.mean(accepted_s, per=idle.matrix.column("duration_s"))[0]


def _counts(evidence: Evidence, changed: Callable[[Floats], Floats]) -> Floats:
    """The count of each recording, as a column, with its acceleration changed."""

    def count(recording: Recording) -> float:
        signals = (segment.signal for segment in recording.trace.segments)
        return sum(detect_checked(Ring(), Signal(changed(s.acc_g), s.rate_hz)).count for s in signals)

    return np.array([[count(recording)] for recording in evidence.recordings])


def _change_when_turned(evidence: Evidence) -> Draws:
    walks = evidence.where("true_steps > 0")
    return walks.mean(np.abs(_counts(walks, lambda acc_g: acc_g @ _TURN) - _counts(walks, np.asarray)))[0]


def _best_axis_less_magnitude(evidence: Evidence) -> Draws:
    walks = evidence.where("true_steps > 0")

    def by_axis(unit: Floats) -> Floats:
        return _counts(walks, lambda acc_g: (acc_g + _OFFSET_G) * unit)

    errors_pct = 100 * np.abs(np.hstack([by_axis(unit) for unit in np.eye(3)]) / walks.matrix.true_steps - 1)
    return lowest(walks.mean(errors_pct)) - walks.mape_pct()["ring"]


CLAIMS: Claims = {
    "The smart ring": (
        Claim(
            "The pipeline's mean error over all kinds of locomotion is 4.0%.",
            "ring",
            "its MAPE",
            "%",
            Limits(high=4),
            lambda evidence: evidence.mape_pct()["ring"],
            (SIM_RING, CLEMSON),
        ),
        Claim(
            "Its error on a free-living commute is 5.0%.",
            "ring",
            "its MAPE on the commute, or on Clemson's semi-regular walk,",
            "%",
            Limits(high=5),
            lambda evidence: evidence.where("activity in ('commute', 'walking-semi-regular')").mape_pct()[
                "ring"
            ],
            (SIM_RING, CLEMSON),
        ),
        counts_nothing("It counts no steps in typing.", "ring", "activity == 'typing'", (SIM_RING, WISDM)),
        counts_nothing(
            "It counts no steps in eating.", "ring", "activity.str.startswith('eating')", (SIM_RING, WISDM)
        ),
        Claim(
            "The gate rejects most motion that is not gait.",
            "ring",
            "the share of the time without steps that it accepts",
            "%",
            Limits(high=50, strict=True),
            _accepted_pct,
            (SIM_RING, WISDM),
        ),
        Claim(
            "The test of spectral prominence keeps out motion that is not gait.",
            "ring",
            "the rate of false steps without that test less the rate with it",
            " steps/h",
            POSITIVE,
            _false_steps_saved,
            (SIM_RING, WISDM),
        ),
        Claim(
            "The fallback recovers walking that the spectral test misses.",
            "ring",
            "the MAPE with the fallback less that without",
            " points",
            NEGATIVE,
            lambda evidence: _mape_less(evidence, _NO_FALLBACK),
            (SIM_RING, CLEMSON),
        ),
        Claim(
            "The count does not depend on which way the ring points.",
            "ring",
            "the mean change in a count when the sensor is turned",
            " steps",
            ZERO,
            _change_when_turned,
            (SIM_RING, CLEMSON),
        ),
        Claim(
            "No single axis is as good a step signal as the magnitude.",
            "ring",
            "the MAPE on the best axis less that on the magnitude",
            " points",
            POSITIVE,
            _best_axis_less_magnitude,
            (SIM_RING, CLEMSON),
        ),
        Claim(
            "It beats a device's own counter. These devices stand in for the ring.",
            "ring",
            "its MAPE less the vendor's",
            " points",
            NEGATIVE,
            lambda evidence: _mape_less(evidence, "vendor"),
            VENDORS,
        ),
        Untestable(
            "It beats the ring's firmware in every scenario; that errs by 25.4% on a commute.",
            "no dataset holds a ring's counts",
        ),
        Untestable("It counts 301 steps on the author's walk of 300.", "that recording is not public"),
        Untestable(
            "A model trained on the author's 62 files would overfit, and be harder to port to the ring.",
            "neither the files nor the ring is at hand",
        ),
    )
}
