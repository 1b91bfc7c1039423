"""What the write-up of the collar's cadence detector claims."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....algorithms.autocorrelation import Autocorrelation
from ....algorithms.core.counting import count_steps
from ....datasets import Recording
from ....datasets._support.arrays import Floats, Ints
from ....datasets.simulator.dog import SIZES
from ..evidence import Evidence, staged
from ..verdicts import (
    NEGATIVE,
    TOLERANCE_PCT,
    WITHIN_TOLERANCE,
    Claims,
    Draws,
    Untestable,
    counts_nothing,
    highest,
)
from .samples import MOVING, NEARLY_ALL, SAMPLES, SIM_DOG, STEADY, UNCOUNTED, on_sim_dog

_FIXED_CADENCE_HZ = 2.0


class _FixedBand(Autocorrelation):
    """The same gate, but the band and the spacing of peaks stay as they are at the source's 2 Hz."""

    def _best_lag(self, correlation: Floats) -> tuple[Ints, Floats]:
        lag, peakiness = super()._best_lag(correlation)
        return np.full_like(lag, round(self.rate_hz / _FIXED_CADENCE_HZ)), peakiness


def _worst_mape(evidence: Evidence, column: str, groups: tuple[str, ...]) -> Draws:
    parts = [
        evidence.where(f"{STEADY} and {column} == '{group}'").mape_pct()["autocorrelation"]
        for group in groups
    ]
    return highest(pd.concat(parts, axis="columns"))


def _finds_cadence(recording: Recording) -> Floats:
    """For each window that lies within a steady gait: whether its cadence is within the tolerance."""
    true_s, windows = recording.step_times_s, staged("autocorrelation", recording).stages["windows"]
    assert true_s is not None
    inside = windows[(windows["start_s"] >= true_s[0]) & (windows["stop_s"] <= true_s[-1])]
    footfalls = np.diff(np.interp(inside[["start_s", "stop_s"]], true_s, np.arange(len(true_s))))[:, 0]
    true_hz = footfalls / (inside["stop_s"] - inside["start_s"])
    return np.asarray(100 * (inside["cadence_hz"] / true_hz - 1).abs() <= TOLERANCE_PCT, dtype=float)


def _cadence_found_pct(evidence: Evidence, windows: slice) -> Draws:
    steady = evidence.where(STEADY)
    return (
        100 * steady.mean([_finds_cadence(recording)[windows].mean() for recording in steady.recordings])[0]
    )


def _following_less_fixed(evidence: Evidence) -> Draws:
    moving = evidence.where("true_steps > 0")
    fixed = np.array([[count_steps(_FixedBand(), recording.trace).count] for recording in moving.recordings])
    return (
        moving.mape_pct()["autocorrelation"] - 100 * moving.mean(abs(fixed / moving.matrix.true_steps - 1))[0]
    )


_CADENCE_DETECTOR = (
    on_sim_dog(
        "The lag of the highest autocorrelation gives the cadence.",
        "autocorrelation",
        f"the share of windows in a steady gait that are within {TOLERANCE_PCT}% of it",
        NEARLY_ALL,
        lambda evidence: _cadence_found_pct(evidence, slice(None)),
    ),
    on_sim_dog(
        "It finds a new dog's rhythm in the first two seconds.",
        "autocorrelation",
        "that share, in each gait's first whole window,",
        NEARLY_ALL,
        lambda evidence: _cadence_found_pct(evidence, slice(1)),
    ),
    replace(
        on_sim_dog(
            "It counts well at every gait.",
            "autocorrelation",
            "its MAPE at its worst gait",
            WITHIN_TOLERANCE,
            lambda evidence: _worst_mape(evidence, "activity", MOVING),
        ),
        lacking=UNCOUNTED,
    ),
    on_sim_dog(
        "It counts well for dogs of every size, with no calibration.",
        "autocorrelation",
        "its MAPE for its worst size",
        WITHIN_TOLERANCE,
        lambda evidence: _worst_mape(evidence, "size", tuple(SIZES)),
    ),
    on_sim_dog(
        "A band-pass and peak spacing that follow the cadence beat fixed ones.",
        "autocorrelation",
        f"its MAPE less that with both fixed for {_FIXED_CADENCE_HZ:g} Hz",
        NEGATIVE,
        _following_less_fixed,
        " points",
    ),
    counts_nothing("The gate rejects scratching.", "autocorrelation", "activity == 'scratching'", (SIM_DOG,)),
    counts_nothing("The gate rejects a car ride.", "autocorrelation", "activity == 'car-ride'", (SIM_DOG,)),
    counts_nothing("Nothing but gait adds to the count.", "autocorrelation", "true_steps == 0", SAMPLES),
    Untestable(
        "Dogs bounce at 1 to 8 Hz, and a small one nearly twice as fast as a large one.",
        "there is one real dog, and the simulator's rates are assumptions",
    ),
    Untestable(
        "One pass of the filter counts as well as a zero-phase filter.", "only the single pass is implemented"
    ),
    Untestable(
        "The firmware runs in a few kilobytes, and matches its Python reference.", "neither one is public"
    ),
    Untestable("A lasting drop in movement is an early sign of illness.", "no dataset has health records"),
)

CLAIMS: Claims = {"The collar's cadence detector": _CADENCE_DETECTOR}
