"""The model card's figures: each recording counted by models that never saw its subject, or its dataset."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...algorithms import Algorithm, count_steps
from ...algorithms.step_cnn import StepCnn
from ...datasets import Dataset, Recording
from ...datasets._support.arrays import Floats
from .folds import FOLDS, model_without

TIMING_TOLERANCE_S = 0.1
_CLOCK_OFFSETS_S = np.linspace(-0.3, 0.3, 25)


def model_card(folder: Path, datasets: Sequence[Dataset]) -> pd.DataFrame:
    """One row for each part of the data and measure, with the out-of-fold and dataset-left-out figures."""
    counts = pd.DataFrame(row for dataset in datasets for row in _counted(folder, dataset))
    table: dict[tuple[str, str, int], dict[str, float]] = {}
    for (data, scheme), rows in counts.groupby(["data", "scheme"], sort=False):
        for measure, (recordings, value) in _measures(rows).items():
            table.setdefault((str(data), measure, recordings), {})[str(scheme)] = value
    figures = pd.DataFrame.from_dict(table, orient="index").rename_axis(["data", "measure", "recordings"])
    return figures.sort_index().reset_index()


def _counted(folder: Path, dataset: Dataset) -> Iterator[dict[str, object]]:
    schemes = {"out_of_fold": FOLDS, "dataset_left_out": (model_without(dataset.name),)}
    for scheme, models in schemes.items():
        variants = [StepCnn(model=folder / f"{model}.npz").trained_variants()[0] for model in models]
        for recording in dataset.recordings():
            if recording.true_steps is not None:
                unseen = next(variant for variant, seen in variants if recording.fold_group not in seen)
                row = _row(unseen, recording, dataset)
                yield from ({**row, "data": part, "scheme": scheme} for part in _parts(recording, dataset))


def _parts(recording: Recording, dataset: Dataset) -> Iterator[str]:
    yield dataset.name
    if dataset.name == "clemson":
        yield f"clemson {recording.position} {recording.activity}"


def _row(algorithm: Algorithm, recording: Recording, dataset: Dataset) -> dict[str, object]:
    steps = count_steps(algorithm, recording.trace)
    on_time = shifted = np.nan
    # Only Clemson's labels have a known lag. Each of its sensors departs from that by its own offset.
    if dataset.label_lag_s and recording.step_times_s is not None and steps.times_s is not None:
        true_times_s = recording.step_times_s - dataset.label_lag_s
        on_time = steps_on_time(steps.times_s, true_times_s)
        shifted = max(steps_on_time(steps.times_s + by_s, true_times_s) for by_s in _CLOCK_OFFSETS_S)
    hours = recording.trace.duration_s / 3600
    return {
        "true": recording.true_steps,
        "steps": steps.count,
        "hours": hours,
        "on_time": on_time,
        "shifted": shifted,
    }


def steps_on_time(times_s: Floats, true_times_s: Floats) -> int:
    """How many true steps are the nearest one to a counted step, and within the tolerance of it."""
    nearest = np.searchsorted((true_times_s[1:] + true_times_s[:-1]) / 2, times_s)
    return len(np.unique(nearest[np.abs(times_s - true_times_s[nearest]) <= TIMING_TOLERANCE_S]))


def _measures(rows: pd.DataFrame) -> dict[str, tuple[int, float]]:
    walks, rests, timed = rows[rows["true"] > 0], rows[rows["true"] == 0], rows.dropna()
    measures = {}
    if len(walks):
        measures["MAPE (%)"] = len(walks), 100 * (walks["steps"] / walks["true"] - 1).abs().mean()
    if len(rests):
        measures["false steps an hour"] = len(rests), rests["steps"].sum() / rests["hours"].sum()
    if len(timed):
        f1 = 200 * timed[["on_time", "shifted"]].sum() / (timed["steps"].sum() + timed["true"].sum())
        measures["timing F1 (%)"] = len(timed), f1["on_time"]
        measures["timing F1 at best offset (%)"] = len(timed), f1["shifted"]
    return measures
