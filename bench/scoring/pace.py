"""The best counter for each body position and pace."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...datasets.recording import POSITIONS
from ...reports.boards import PaceCell, PositionByPace
from .leaderboard import ranked
from .metrics import FALSE_STEPS
from .score_matrix import ScoreMatrix

PACES = ("very slow", "slow", "moderate", "brisk", "running")
ANY_PACE = "any pace"
_SPEED_EDGES_KMH = (2, 3.5, 5, 7)
_CADENCE_EDGES_PER_MIN = (80, 100, 115, 140)
_NO_POSITION = "not stated"
_OF_THE_BEST = ["algorithm", "mape_pct", "mape_low_pct", "mape_high_pct", "tuned_here"]
_NOTE = (
    "The pace comes from the speed where it was measured, and from the cadence otherwise. Recordings with "
    f"neither are only under “{ANY_PACE}”. Within a cell, every walk weighs the same. People whom a dataset "
    "does not tell apart count as one person."
)


def paces(recordings: pd.DataFrame) -> pd.Series:
    """Each recording's pace, missing where it has neither a speed nor a cadence."""

    def band(column: str, edges: tuple[float, ...]) -> pd.Series:
        return pd.cut(recordings[column], [0, *edges, np.inf], labels=PACES, right=False)

    pace = band("speed_kmh", _SPEED_EDGES_KMH).fillna(band("cadence_per_min", _CADENCE_EDGES_PER_MIN))
    # A slow jog and a very fast walk overlap in speed and in cadence, so the activity decides.
    activity = recordings["activity"].fillna("").astype(str).str.lower()
    pace = pace.mask(activity.str.startswith("walk") & (pace == "running"), "brisk")
    return pace.mask(activity.str.startswith(("run", "jog")), "running")


def position_by_pace(results: pd.DataFrame, board: str) -> PositionByPace | None:
    """From the board's recordings, and those outside its rank that have a measured speed."""
    has_speed = (results["board"] == f"{board}-unranked") & results["speed_kmh"].notna()
    if not (used := (results["board"] == board) | has_speed).any():
        return None
    matrix = replace(ScoreMatrix.of(results[used]), by_dataset=False)
    is_walk = matrix.is_walk & matrix.scored.any(axis=1)
    if not is_walk.any():
        return None
    position, pace = matrix.recordings["position"].fillna(_NO_POSITION).astype(str), paces(matrix.recordings)
    present = set(position[is_walk])
    cells = []
    for name in [*(known for known in POSITIONS if known in present), *sorted(present - set(POSITIONS))]:
        here = (position == name).to_numpy()
        false_steps = pd.DataFrame(FALSE_STEPS.columns(matrix.where(here)), index=matrix.algorithms)
        for band in (*PACES, ANY_PACE):
            walks = matrix.where(here & is_walk & ((pace == band).to_numpy() | (band == ANY_PACE)))
            cells.append(_cell(name, band, walks, false_steps, board))
    return PositionByPace(
        board=board,
        datasets=matrix.where(is_walk).datasets,
        paces=dict(zip(PACES, _ranges(), strict=True)) | {ANY_PACE: ()},
        cells=cells,
        notes=[_NOTE],
    )


def _ranges() -> Iterator[tuple[str, ...]]:
    def spans(edges: tuple[float, ...], unit: str) -> list[str]:
        inner = (f"{low:g}–{high:g} {unit}" for low, high in pairwise(edges))
        return [f"under {edges[0]:g} {unit}", *inner, f"from {edges[-1]:g} {unit}"]

    return zip(spans(_SPEED_EDGES_KMH, "km/h"), spans(_CADENCE_EDGES_PER_MIN, "steps/min"), strict=True)


def _cell(position: str, pace: str, walks: ScoreMatrix, false_steps: pd.DataFrame, board: str) -> PaceCell:
    if not len(walks.subject_ids):
        return PaceCell(position, pace)
    table, recordings = ranked(walks, with_ties=False), walks.recordings
    table[false_steps.columns] = false_steps.loc[table["algorithm"]].to_numpy()
    # Among equal errors, the counter with fewer false steps is named.
    table = table.sort_values(["rank", FALSE_STEPS.column], kind="stable", ignore_index=True)
    best: Any = table[_OF_THE_BEST].iloc[0].to_dict() if table["rank"].notna().any() else {}
    return PaceCell(
        position,
        pace,
        leaderboard=table,
        walks=len(recordings),
        subjects=len(set(walks.subject_ids)),
        datasets=", ".join(walks.datasets),
        outside_rank=bool((recordings["board"] != board).any()),
        notes=list(_cell_notes(recordings, has_false_steps=bool(false_steps.notna().any(axis=None)))),
        **best,
    )


def _cell_notes(recordings: pd.DataFrame, *, has_false_steps: bool) -> Iterator[str]:
    for dataset, own in recordings.groupby("dataset", sort=False):
        facts = [
            *map(str, own["activity"].dropna().unique()),
            _span(own["speed_kmh"].round(1), "km/h"),
            _span(own["cadence_per_min"].round(), "steps/min"),
            "model-labelled" * bool((own["truth"] == "derived").any()),
        ]
        yield f"From {dataset}: {', '.join([f'{len(own)} of the walks', *filter(None, facts)])}."
    yield (
        "False steps are from the recordings without steps at this position."
        if has_false_steps
        else "No recording without steps was made at this position. See the main board for false steps."
    )


def _span(values: pd.Series, unit: str) -> str:
    low, high = values.min(), values.max()
    if pd.isna(low):
        return ""
    return f"{low:g} {unit}" if low == high else f"{low:g} to {high:g} {unit}"
