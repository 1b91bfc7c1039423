"""The results table: one row for each recording and algorithm."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...algorithms import Algorithm, Steps
from ..execution.cache import Outcome
from ..execution.engine import Cells, Execution, count_all
from ..execution.plan import Case, Skipped
from ..scoring.boards import board_of
from ..scoring.timing import cadence_per_min, errors_by_window, matched_steps

RESULT_TYPES = {
    "dataset": "object",
    "recording": "object",
    "subject": "object",
    "position": "object",
    "activity": "object",
    "speed_kmh": "float64",
    "duration_s": "float64",
    "algorithm": "object",
    "true_steps": "Int64",
    "steps": "Int64",
    "status": "object",
    "message": "object",
    "seconds": "float64",
    "board": "object",
    "simulated": "bool",
    "species": "object",
    "truth": "object",
    "fold_group": "object",
    "cadence_per_min": "float64",
    "tuned_here": "bool",
    "window_error_steps": "float64",
    "matched_steps": "Int64",
}


def evaluate(cases: Sequence[Case], algorithms: Sequence[Algorithm], how: Execution) -> pd.DataFrame:
    """Count, and give the results table alone."""
    return results_table(cases, algorithms, count_all(cases, algorithms, how))


def results_table(cases: Sequence[Case], algorithms: Sequence[Algorithm], cells: Cells) -> pd.DataFrame:
    entries = [(algorithm.label, algorithm.tuned_on) for algorithm in algorithms]
    rows = []
    for case in cases:
        about = _about_recording(case)
        for label, tuned_on in entries:
            entry = {"algorithm": label, "tuned_here": case.dataset.name in tuned_on}
            rows.append(about | entry | _about_outcome(case, cells[case, label]))
    table = pd.DataFrame(rows)
    further = [column for column in table.columns if column not in RESULT_TYPES]
    return table.reindex(columns=[*RESULT_TYPES, *further]).astype(RESULT_TYPES)


def further_column(name: str) -> str:
    """The results' name for a dataset's own column, which must not replace one of ours."""
    return f"manifest_{name}" if name in RESULT_TYPES else name


def _about_recording(case: Case) -> dict[str, Any]:
    recording = case.recording
    times_s = recording.step_times_s
    return {
        "dataset": case.dataset.name,
        "recording": recording.name,
        "subject": recording.subject,
        "position": recording.position,
        "activity": recording.activity,
        "speed_kmh": recording.speed_kmh,
        "duration_s": round(case.trace.duration_s, 3),
        "true_steps": recording.true_steps,
        "board": board_of(case.dataset, recording),
        "simulated": case.dataset.simulated,
        "species": recording.species,
        "truth": recording.truth,
        "fold_group": recording.fold_group,
        "cadence_per_min": None if times_s is None else round(cadence_per_min(times_s), 2),
    } | {further_column(name): value for name, value in recording.columns.items()}


def _about_outcome(case: Case, outcome: Outcome | Skipped) -> dict[str, Any]:
    if isinstance(outcome, Skipped):
        return {"status": "skipped", "message": outcome.reason}
    if outcome.steps is None:
        return {"status": "failed", "message": outcome.message} | _timing(case, Steps.at([]))
    return {
        "status": "ok",
        "message": outcome.message or None,
        "steps": round(outcome.steps.count),
        "seconds": round(outcome.seconds, 6),
    } | _timing(case, outcome.steps)


def _timing(case: Case, steps: Steps) -> dict[str, Any]:
    true_s = case.true_times_s
    if true_s is None or not len(true_s) or not steps.is_timed:
        return {}
    return {
        "window_error_steps": round(float(np.abs(errors_by_window(true_s, steps)).sum()), 2),
        "matched_steps": None if steps.times_s is None else matched_steps(true_s, steps.times_s),
    }
