"""The recordings that are shown outside the rank, and why."""

import numpy as np
import pandas as pd

from .score_matrix import ScoreMatrix

_MOST_SHOWN_SINGLY = 5
_UNRANKED_DATASET = "The dataset is not marked as ranked: its true steps are not direct or checked."


def unranked_errors(matrix: ScoreMatrix) -> pd.DataFrame:
    """Each algorithm's signed error on each recording, or on all that share a reason if they are many."""
    recordings = matrix.recordings.fillna({"unranked_reason": _UNRANKED_DATASET})
    tables = []
    for (dataset, reason), alike in recordings.groupby(["dataset", "unranked_reason"], sort=False):
        parts = {name: [row] for row, name in alike["recording"].items()}
        if len(alike) > _MOST_SHOWN_SINGLY:
            parts = {f"{len(alike)} recordings": list(alike.index)}
        for name, rows in parts.items():
            part = matrix.where(recordings.index.isin(rows))
            table = {
                "dataset": dataset,
                "recordings": name,
                "true_steps": int(np.nansum(part.true_steps)),
                "algorithm": matrix.algorithms,
                "signed_error_pct": part.mean(part.error_pct).value,
                "reason": reason,
            }
            tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)
