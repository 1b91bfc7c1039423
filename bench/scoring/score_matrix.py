"""Results as matrices of recordings by algorithms, and the means that every score is made of."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...datasets._support.arrays import Bools, Floats, Ints
from .statistics import BOOTSTRAP_DRAWS, MIN_SUBJECTS, bootstrap_weights, percentile_interval, sign_flip_p

_PER_CELL = ("steps", "seconds", "window_error_steps", "matched_steps", "tuned_here")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A score for each algorithm, and its values over the bootstrap's draws (NaN with too few subjects)."""

    value: Floats
    draws: Floats
    subjects: Ints

    def interval(self, level: float = 0.95) -> Floats:
        return percentile_interval(self.draws, level)


@dataclass(frozen=True, eq=False)
class ScoreMatrix:
    recordings: pd.DataFrame
    algorithms: list[str]
    cells: dict[str, Floats]
    subject_ids: Ints
    dataset_ids: Ints

    @classmethod
    def of(cls, results: pd.DataFrame) -> Self:
        rows = results.groupby(["dataset", "recording"], sort=False).ngroup().to_numpy()
        columns, algorithms = pd.factorize(results["algorithm"])
        recordings = results.iloc[np.unique(rows, return_index=True)[1]].reset_index(drop=True)
        values = {name: results[name] for name in _PER_CELL}
        values |= {status: results["status"] == status for status in ("ok", "failed")}
        cells = {name: np.full((len(recordings), len(algorithms)), np.nan) for name in values}
        for name, cell_values in cells.items():
            cell_values[rows, columns] = values[name].to_numpy(dtype=float, na_value=np.nan)
        # Recordings without a subject may all be of one person, and count as such.
        subjects = recordings.groupby(["dataset", "subject"], dropna=False).ngroup().to_numpy()
        return cls(
            recordings, list(algorithms), cells, subjects, pd.factorize(recordings["dataset"], sort=True)[0]
        )

    def where(self, keep: ArrayLike) -> "ScoreMatrix":
        rows = np.asarray(keep, dtype=bool)
        cells = {name: values[rows] for name, values in self.cells.items()}
        return ScoreMatrix(
            self.recordings[rows], self.algorithms, cells, self.subject_ids[rows], self.dataset_ids[rows]
        )

    def column(self, name: str) -> Floats:
        """A number that belongs to each recording, shaped to broadcast over the algorithms."""
        return self.recordings[name].to_numpy(dtype=float, na_value=np.nan)[:, None]

    @cached_property
    def true_steps(self) -> Floats:
        return self.column("true_steps")

    @cached_property
    def failed(self) -> Bools:
        return np.asarray(self.cells["failed"] == 1)

    @cached_property
    def attempted(self) -> Bools:
        return np.asarray(self.failed | (self.cells["ok"] == 1))

    @cached_property
    def scored(self) -> Bools:
        return np.asarray(self.attempted & ~np.isnan(self.true_steps))

    @cached_property
    def error_steps(self) -> Floats:
        """Counted less true steps, where there are true ones. A failure counts as 0 steps."""
        counted = np.where(self.failed, 0, self.cells["steps"])
        return np.where(self.true_steps > 0, counted - self.true_steps, np.nan)

    @cached_property
    def error_pct(self) -> Floats:
        return np.asarray(100 * self.error_steps / np.maximum(self.true_steps, 1))

    @cached_property
    def false_steps(self) -> Floats:
        """Counted steps, where there are no true ones. A failure is left out: it is no clean recording."""
        return np.where(self.true_steps == 0, self.cells["steps"], np.nan)

    def mape_pct(self) -> Estimate:
        return self.mean(np.abs(self.error_pct))

    def false_steps_per_h(self) -> Estimate:
        return self.mean(self.false_steps, per=self.column("duration_s") / 3600, by_dataset=False)

    def rmse_steps(self) -> Estimate:
        squares = self.mean(self.error_steps**2, by_dataset=False, resample=False)
        return Estimate(np.sqrt(squares.value), np.sqrt(squares.draws), squares.subjects)

    def mean(
        self, values: Floats, *, per: Floats | float = 1.0, by_dataset: bool = True, resample: bool = True
    ) -> Estimate:
        """Each column's sum of `values` over its sum of `per`, leaving out NaN.

        `by_dataset` takes that ratio in each dataset, then the mean of the ratios.
        """
        sums, weights, datasets = self.by_subject(values, per)
        subjects = (weights > 0).sum(axis=0)
        draws = BOOTSTRAP_DRAWS if resample and len(datasets) >= MIN_SUBJECTS else 1
        drawn = np.vstack([np.ones((1, len(datasets))), bootstrap_weights(datasets, draws)])
        parts = [datasets == dataset for dataset in np.unique(datasets)] if by_dataset else [datasets >= 0]
        total, present = np.zeros((2, len(drawn), values.shape[1]))
        for part in parts:
            denominators = drawn[:, part] @ weights[part]
            total += drawn[:, part] @ sums[part] / np.where(denominators > 0, denominators, 1)
            present += denominators > 0
        means = total / np.where(present > 0, present, np.nan)
        return Estimate(
            means[0], np.where(resample & (subjects >= MIN_SUBJECTS), means[1:], np.nan), subjects
        )

    def by_subject(self, values: Floats, per: Floats | float = 1.0) -> tuple[Floats, Floats, Ints]:
        """For each subject that has any value: the sums of `values` and of `per`, and the dataset."""
        known = ~np.isnan(values)
        rows = known.any(axis=1)
        _, first, subjects = np.unique(self.subject_ids[rows], return_index=True, return_inverse=True)
        sums, weights = np.zeros((2, len(first), values.shape[1]))
        np.add.at(sums, subjects, np.where(known, values, 0)[rows])
        np.add.at(weights, subjects, np.where(known, per, 0)[rows])
        return sums, weights, self.dataset_ids[rows][first]

    def paired_p(self, differences: Floats, *, per: Floats | float = 1.0, by_dataset: bool = True) -> Floats:
        """The p-value of each column's `mean` being 0, by flipping each subject's sign. NaN with too few."""
        sums, weights, datasets = self.by_subject(differences, per)
        if by_dataset:
            sums = sums / np.maximum((datasets[:, None] == datasets) @ weights, 1e-12)
        return np.where((weights > 0).sum(axis=0) >= MIN_SUBJECTS, sign_flip_p(sums), np.nan)
