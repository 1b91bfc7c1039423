"""The ESPRIT paper's figures, on the simulated treadmill and on the real walks that are fetched."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ....algorithms.fft_acc import FftAcc
from ....datasets.simulator.treadmill import STEPS, SUBJECTS
from ....reports.figure import ReportFigure
from ....reports.table import Table
from ...scoring.breakdown import group_labels
from ..evidence import Evidence, Sample
from . import draw_scores, draw_stages
from .claims import ADAPTED, CLEMSON, PUBLISHED, TREADMILL, WANG, rmse_steps
from .cramer_rao import cramer_rao
from .simulator_realism import CADENCES_PER_MIN, simulator_realism

_SHOWN = (*PUBLISHED, *ADAPTED)


def draw_all(evidence: Mapping[Sample, Evidence]) -> Iterator[ReportFigure]:
    for walks in (evidence[sample] for sample in (TREADMILL, CLEMSON, WANG) if sample in evidence):
        if walks.sample != WANG:
            rule = "the wrist walk on which esprit has its median error"
            example = walks.example(walks.typical("esprit"), ("fft-acc", "fft-gyro", "esprit"), rule)
            yield draw_stages.periods(example)
            yield draw_stages.spectrum(example, (FftAcc.low_hz, FftAcc.high_hz))
        yield from _against_pace(walks)
    yield draw_scores.cramer_rao(cramer_rao())
    if CLEMSON in evidence:
        yield draw_scores.simulator_against_clemson(simulator_realism(), CADENCES_PER_MIN)


def _against_pace(walks: Evidence) -> Iterator[ReportFigure]:
    sample, results = walks.sample, walks.results[walks.results["algorithm"].isin(_SHOWN)]
    pace, band = ("cadence_per_min", "cadence_band") if sample == CLEMSON else ("speed_kmh", "speed_kmh")
    counts = results[[pace, "recording", "subject", "algorithm", "steps", "true_steps", "tuned_here"]]
    counts = counts.assign(scaled_steps=(STEPS * counts["steps"] / counts["true_steps"]).astype(float))
    yield draw_scores.counts(counts, sample.dataset, sample.origin, STEPS, by_subject=sample == TREADMILL)
    banded = replace(walks, results=results.assign(**{band: group_labels(results, band)}))
    errors = banded.summary(band, rmse_steps, "rmse_steps", _SHOWN)
    yield draw_scores.rmse(errors, sample.dataset, sample.origin, STEPS)


def subjects() -> tuple[pd.DataFrame, Table]:
    people = pd.DataFrame(map(vars, SUBJECTS))
    table = Table(
        "The SIMULATED subjects of sim-treadmill",
        ("Subject", "Sex", "Age (years)", "Height (m)", "Mass (kg)"),
        [[str(value) for value in person] for person in people.itertuples(index=False)],
        ("These are the figures of the paper's Table I. Only the height affects the simulation.",),
        text_columns=(0, 1),
    )
    return people, table
