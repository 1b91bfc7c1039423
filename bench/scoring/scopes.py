"""What each method was designed for, and its score on the real recordings of that kind."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .breakdown import groups
from .leaderboard import scores
from .score_matrix import ScoreMatrix

_REAL_BOARDS = {"human": "real", "dog": "dog-real"}


def scores_in_scope(
    matrices: Mapping[str, ScoreMatrix], algorithms: Sequence[Mapping[str, Any]]
) -> pd.DataFrame:
    """One row for each of the provenance's `algorithms` that states a scope."""
    rows = []
    for algorithm in algorithms:
        if scope := algorithm.get("designed_for"):
            row = {"algorithm": algorithm["label"], "designed_for": scope["description"]}
            matrix = matrices.get(_REAL_BOARDS[scope["species"]])
            measured = _measured(matrix, algorithm["label"], scope) if matrix else {}
            rows.append(row | {"walks": 0, "tuned_here": False} | measured)
    return pd.DataFrame(rows)


def _measured(matrix: ScoreMatrix, label: str, scope: Mapping[str, Any]) -> dict[str, Any]:
    column = matrix.algorithms.index(label)
    keep = matrix.scored[:, column].copy()
    for name, allowed in (("position", scope["positions"]), ("activity", scope["activities"])):
        if allowed:
            keep &= np.asarray(matrix.recordings[name].isin(allowed))
    part = matrix.where(keep)
    measured = {str(name): value for name, value in scores(part).iloc[column].drop("complete").items()}
    by_dataset = (
        f"{name} {own.mape_pct().value[column]:.1f}"
        for name, own in groups(part.where(part.is_walk), "dataset")
    )
    return measured | {"mape_pct_by_dataset": ", ".join(by_dataset)}
