"""Searching a grid of parameters, and scoring the search on subjects that it did not see."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...algorithms import Algorithm, get_algorithm
from ...algorithms.core.discovery import AlgorithmSpec
from ...algorithms.core.parameters import parse_value
from ...datasets import StepbenchError
from ...reports.boards import BOARDS
from ..execution import TIME_LIMIT_S
from ..execution.engine import Execution
from ..execution.folds import FOLDS, held_out_groups
from ..execution.plan import Case
from ..leaderboard.results import evaluate
from ..leaderboard.selection import Datasets, load_cases, select_datasets
from ..scoring.boards import board_of
from ..scoring.leaderboard import scores
from ..scoring.score_matrix import ScoreMatrix

FALSE_STEP_WEIGHT = 0.01
"""Points of MAPE for each false step an hour: 100 an hour weigh as much as 1%."""
MAX_SETTINGS = 2000
_DEFAULT_FACTORS = (0.5, 0.75, 1.25, 1.5)


@dataclass(frozen=True, eq=False)
class Tuning:
    board: str
    summary: pd.DataFrame
    """The default's scores, and those of the search out of fold."""
    folds: pd.DataFrame
    """The setting that each fold chose."""
    settings: pd.DataFrame
    """Every setting's scores on all the data, best first. These are optimistic."""
    best: Algorithm


def tune(
    algorithm: AlgorithmSpec,
    grid: Mapping[str, Sequence[Any]] | None = None,
    datasets: Datasets = None,
    *,
    folds: int = FOLDS,
    false_step_weight: float = FALSE_STEP_WEIGHT,
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
    time_limit_s: float = TIME_LIMIT_S,
) -> Tuning:
    """Minimise MAPE + `false_step_weight` × false steps per hour, with folds grouped by subject.

    `grid` maps parameters to their values. Without one, each number is varied in turn about its default.
    """
    if folds < 2 or not false_step_weight >= 0:
        raise StepbenchError("--folds must be at least 2, and --false-step-weight at least 0.")
    default = get_algorithm(algorithm)
    candidates = list({setting.label: setting for setting in [default, *_settings(default, grid)]}.values())
    board, cases = _usable_cases(default, datasets)
    held_out = held_out_groups([case.recording.fold_group for case in cases], folds)
    if not held_out:
        raise StepbenchError(
            "Tuning needs at least two subjects. Add a dataset, or a manifest's subject column."
        )
    how = Execution(jobs=jobs, use_cache=cache, scheduler=scheduler, time_limit_s=time_limit_s)
    results = evaluate(cases, candidates, how)
    if not (results["status"] == "ok").any():
        raise StepbenchError(f"{default.label} counted no recording: {results['message'].iloc[0]}")

    choices, out_of_fold = [], []
    for number, unseen in enumerate(held_out, 1):
        is_unseen = results["fold_group"].isin(unseen)
        training = results[~is_unseen]
        if default.can_fit:
            # The models behind those rows were fitted on this fold's subjects too.
            training = evaluate([c for c in cases if c.recording.fold_group not in unseen], candidates, how)
        chosen = _best_first(training, false_step_weight)["algorithm"].iloc[0]
        choices.append({"fold": number, "held_out_groups": len(unseen), "chosen": chosen})
        out_of_fold.append(results[is_unseen & (results["algorithm"] == chosen)])
    entries = [
        results[results["algorithm"] == default.label].assign(algorithm="default"),
        pd.concat(out_of_fold).assign(algorithm="tuned, out of fold"),
    ]
    settings = _best_first(results, false_step_weight)
    best = next(setting for setting in candidates if setting.label == settings["algorithm"].iloc[0])
    return Tuning(
        board, _with_objective(pd.concat(entries), false_step_weight), pd.DataFrame(choices), settings, best
    )


def _settings(default: Algorithm, grid: Mapping[str, Sequence[Any]] | None) -> list[Algorithm]:
    from sklearn.model_selection import ParameterGrid

    if grid:
        grids = [{key: [_typed(default, key, value) for value in values] for key, values in grid.items()}]
    else:
        grids = [
            {key: [type(value)(float(f"{value * factor:.3g}")) for factor in _DEFAULT_FACTORS]}
            for key, value in default.parameters.items()
            if type(value) in (int, float) and value
        ]
    if not grids or not all(all(values for values in one.values()) for one in grids):
        raise StepbenchError(
            f"There is nothing to search for {default.name}. Give --grid key=value,value,..."
        )
    if len(combinations := ParameterGrid(grids)) > MAX_SETTINGS:
        raise StepbenchError(
            f"The grid has {len(combinations)} settings; the limit is {MAX_SETTINGS}. Thin it."
        )
    settings = []
    for changes in combinations:
        try:
            settings.append(default.replace(**changes))
        except ValueError as error:
            warnings.warn(f"Leaving out {changes}: {error}", stacklevel=2)
    return settings


def _typed(default: Algorithm, key: str, value: Any) -> Any:
    return parse_value(type(default), key, value) if isinstance(value, str) else value


def _usable_cases(algorithm: Algorithm, datasets: Datasets) -> tuple[str, list[Case]]:
    """The scored recordings of the main board: real and simulated ones are never pooled."""
    cases = [
        case
        for case in load_cases(select_datasets(datasets))
        if case.recording.true_steps is not None
        and not algorithm.reason_to_skip(has_gyro=case.trace.has_gyro, has_gravity=case.trace.has_gravity)
    ]
    for board in BOARDS:
        own = [case for case in cases if board_of(case.dataset, case.recording) == board]
        if any(case.recording.true_steps for case in own):
            if datasets and (others := {case.dataset.name for case in cases} - {c.dataset.name for c in own}):
                warnings.warn(f"Not used, being on another board: {', '.join(sorted(others))}.", stacklevel=2)
            if all(case.recording.true_steps for case in own):
                warnings.warn("No recording is free of steps, so false steps cannot count.", stacklevel=2)
            return board, own
    raise StepbenchError(
        f"These datasets have no walk that {algorithm.label} can be scored on. Choose others."
    )


def _with_objective(results: pd.DataFrame, false_step_weight: float) -> pd.DataFrame:
    table = scores(ScoreMatrix.of(results))
    return table.assign(
        objective=table["mape_pct"].fillna(0) + false_step_weight * table["false_steps_per_h"].fillna(0)
    )


def _best_first(results: pd.DataFrame, false_step_weight: float) -> pd.DataFrame:
    """Fewest failures first, or failing where there are no steps would pay. The default wins a draw."""
    table = _with_objective(results, false_step_weight)
    return table.iloc[np.lexsort((table["objective"], table["failed"]))].reset_index(drop=True)
