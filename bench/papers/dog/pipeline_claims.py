"""What the write-up of the collar's pipeline claims."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ....algorithms.dsp.gaits import totals_by_gait
from ....datasets import Recording
from ....datasets.simulator.dog import true_gait
from ..evidence import Evidence, staged
from ..verdicts import (
    NEGATIVE,
    WITHIN_TOLERANCE,
    Claim,
    Claims,
    Draws,
    Limits,
    Untestable,
    counts_nothing,
    highest,
)
from .samples import COLLAR, MOVING, NEARLY_ALL, SAMPLES, SIM_DOG, STEADY, UNCOUNTED, on_sim_dog


def _mape(algorithm: str, query: str) -> Callable[[Evidence], Draws]:
    return lambda evidence: evidence.where(query).mape_pct()[algorithm]


def _redesign_less_first(score: pd.DataFrame) -> Draws:
    return score["cwt"] - score["zero-crossing"]


def _gallop_counted_pct(evidence: Evidence) -> Draws:
    gallops = evidence.where("activity == 'gallop'")
    return 100 + gallops.by_algorithm(gallops.matrix.error_pct)["zero-crossing"]


def _reported(recording: Recording, column: str) -> "pd.Series[float]":
    totals: pd.DataFrame = staged("cwt", recording).stages["totals"]
    return totals.set_index("gait").loc[list(MOVING), column]


def _named_rightly_pct(evidence: Evidence) -> Draws:
    steady = evidence.where(f"{STEADY} or activity == 'walking'")
    named_s = [_reported(recording, "duration_s") for recording in steady.recordings]
    gaits = [str(recording.activity).removesuffix("ing") for recording in steady.recordings]
    right_s = [seconds[gait] for seconds, gait in zip(named_s, gaits, strict=True)]
    return 100 * steady.mean(right_s, per=np.sum(named_s, axis=1))[0]


def _worst_stride_total_pct(evidence: Evidence) -> Draws:
    moving = evidence.where("true_steps > 0")
    reported = [_reported(recording, "strides") for recording in moving.recordings]
    true = [totals_by_gait(true_gait(recording.name))["strides"].iloc[1:] for recording in moving.recordings]
    return 100 * highest((moving.mean(reported) / moving.mean(true) - 1).abs())


def _resting_rms_g(evidence: Evidence) -> Draws:
    lying = evidence.where("activity == 'lying'")
    return lying.mean([staged("cwt", r).stages["windows"]["rms_g"].median() for r in lying.recordings])[0]


_PIPELINE = (
    replace(
        on_sim_dog(
            "The redesign counts footfalls better than the first design.",
            "cwt",
            "its MAPE less the first design's",
            NEGATIVE,
            lambda evidence: _redesign_less_first(evidence.mape_pct()),
            " points",
        ),
        lacking=UNCOUNTED,
    ),
    Claim(
        "Its gates keep out more false steps than the first design's vote.",
        "cwt",
        "its rate of false steps less the first design's",
        " steps/h",
        NEGATIVE,
        lambda evidence: _redesign_less_first(evidence.false_steps_per_h()),
        SAMPLES,
    ),
    on_sim_dog(
        "The first design's cadence gate fits a trot.",
        "zero-crossing",
        "its MAPE at a trot",
        WITHIN_TOLERANCE,
        _mape("zero-crossing", "activity == 'trot'"),
    ),
    on_sim_dog(
        "That gate rejects a gallop.",
        "zero-crossing",
        "its count, as a share of a gallop's footfalls,",
        Limits(high=50, strict=True),
        _gallop_counted_pct,
    ),
    on_sim_dog(
        "The redesign follows a dog from a stand to a gallop.",
        "cwt",
        "its MAPE across changes of gait",
        WITHIN_TOLERANCE,
        _mape("cwt", "activity == 'gait-changes'"),
    ),
    counts_nothing(
        "It counts nothing while a dog rests and breathes.",
        "cwt",
        "activity in ('breathing', 'lying', 'sitting')",
        SAMPLES,
    ),
    counts_nothing("It rejects scratching.", "cwt", "activity == 'scratching'", (SIM_DOG,)),
    counts_nothing("It rejects head shakes.", "cwt", "activity == 'head-shakes'", (SIM_DOG,)),
    Claim(
        "Its rules name the gait well enough. The real dog is judged on its walking recording.",
        "cwt",
        "the share of the time given a gait that has the right one",
        "%",
        NEARLY_ALL,
        _named_rightly_pct,
        SAMPLES,
    ),
    on_sim_dog(
        "Its count of strides is right for each gait.",
        "cwt",
        "the error of the worst gait's total",
        WITHIN_TOLERANCE,
        _worst_stride_total_pct,
    ),
    Claim(
        "A resting dog's breathing moves the collar by 0.01 to 0.03 g.",
        "cwt",
        "the median window's RMS while the dog lies",
        " g",
        Limits(0.01, 0.03),
        _resting_rms_g,
        (COLLAR,),
    ),
    Untestable(
        "A continuous attitude filter keeps the vertical where a single solution drifts.",
        "no dataset holds the collar's true attitude",
    ),
    Untestable(
        "Wavelet peaks detect steps better than zero crossings.",
        "the two designs also differ in their filters and gates",
    ),
    Untestable(
        "The neck bounces twice a stride at a walk or trot, and once at a gallop.",
        "no real strides were marked, and the simulator assumes it",
    ),
)

CLAIMS: Claims = {"The collar's pipeline": _PIPELINE}
