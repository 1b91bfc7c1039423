"""Which of two algorithms is better, where, and how surely."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...algorithms import get_algorithm
from ...algorithms.core.discovery import AlgorithmSpec
from ...datasets._support.errors import StepbenchError, unknown_name
from ..execution import TIME_LIMIT_S
from ..execution.engine import Execution
from ..leaderboard.results import evaluate
from ..leaderboard.selection import Datasets, load_cases, select_algorithms, select_datasets
from ..leaderboard.stored_run import load_run
from ..scoring.breakdown import STANDARD_GROUPINGS, groups
from ..scoring.leaderboard import matrices_by_board
from ..scoring.score_matrix import ScoreMatrix
from ..scoring.statistics import ALPHA, holm

UNCLEAR, UNTESTED = "no clear difference", "too few subjects"


def compare(
    a: AlgorithmSpec,
    b: AlgorithmSpec,
    datasets: Datasets = None,
    *,
    results: str | Path | None = None,
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
    time_limit_s: float = TIME_LIMIT_S,
) -> pd.DataFrame:
    """Compare two algorithms on the recordings that both cover, or two entries of a `results` folder.

    One row for each board, group and metric. `difference` is `a` less `b`, so below 0 `a` is better.
    """
    if results is not None:
        if datasets:
            raise StepbenchError("--results compares on the datasets of that run. Leave out --dataset.")
        return paired_differences(load_run(results).results, str(a), str(b))
    first, second = get_algorithm(a), get_algorithm(b)
    how = Execution(jobs=jobs, use_cache=cache, scheduler=scheduler, time_limit_s=time_limit_s)
    table = evaluate(load_cases(select_datasets(datasets)), select_algorithms([first, second]), how)
    return paired_differences(table, first.label, second.label)


def paired_differences(results: pd.DataFrame, a: str, b: str) -> pd.DataFrame:
    known = set(results["algorithm"])
    for name in {a, b} - known:
        raise unknown_name("entry", name, known)
    if a == b:
        raise StepbenchError(f"Both sides are {a}. Name two algorithms, or two settings of one.")
    pair = pd.concat([results[results["algorithm"] == name] for name in (a, b)])
    tables = [_on_board(matrix).assign(board=board) for board, matrix in matrices_by_board(pair).items()]
    if not (tables := [table for table in tables if len(table)]):
        raise StepbenchError(f"{a} and {b} share no scored recording. Choose a dataset that both can count.")
    table = pd.concat(tables, ignore_index=True)
    winner = np.where(table["difference"] < 0, a, b)
    table["better"] = np.where(
        table["p_holm"].isna(), UNTESTED, np.where(table["p_holm"] < ALPHA, winner, UNCLEAR)
    )
    table.attrs = {"a": a, "b": b}
    return table


def _on_board(matrix: ScoreMatrix) -> pd.DataFrame:
    """The overall tests are one family for Holm's correction, and those in groups another."""
    shared = matrix.where(matrix.scored.all(axis=1))
    overall: list[dict[str, Any]] = [{"by": "overall", "group": "all"} | row for row in _tests(shared)]
    in_groups: list[dict[str, Any]] = [
        {"by": by, "group": group} | row
        for by in STANDARD_GROUPINGS
        if len(parts := list(groups(shared, by))) > 1
        for group, part in parts
        for row in _tests(part)
    ]
    for family in (overall, in_groups):
        tested = [row for row in family if not np.isnan(row["p"])]
        for row, adjusted in zip(tested, holm(np.array([row["p"] for row in tested])), strict=True):
            row["p_holm"] = adjusted
    return pd.DataFrame([{"p_holm": np.nan} | row for row in overall + in_groups])


def _tests(matrix: ScoreMatrix) -> Iterator[dict[str, Any]]:
    metrics: dict[str, tuple[Any, dict[str, Any]]] = {
        "mape_pct": (np.abs(matrix.error_pct), {}),
        "false_steps_per_h": (
            matrix.false_steps,
            {"per": matrix.column("duration_s") / 3600, "by_dataset": False},
        ),
    }
    for metric, (values, weighting) in metrics.items():
        differences = values[:, :1] - values[:, 1:]
        if recordings := int((~np.isnan(differences)).sum()):
            both = matrix.mean(np.column_stack([values + 0 * differences, differences]), **weighting)
            low, high = both.interval()[:, 2]
            yield {
                "metric": metric,
                **dict(zip(("a", "b", "difference"), both.value, strict=True)),
                "difference_low": low,
                "difference_high": high,
                "p": matrix.paired_p(differences, **weighting)[0],
                "recordings": recordings,
                "subjects": both.subjects[2],
            }
