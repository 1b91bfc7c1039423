"""Everything that the report shows of a board, computed from the results alone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ...reports.boards import BOARDS, BoardScores
from ...reports.score_tables import records
from .agreement import agreement, error_points
from .breakdown import STANDARD_GROUPINGS, breakdown, group_labels, groups
from .leaderboard import board_ranking, matrices_by_board, on_shared_recordings
from .metrics import METRICS
from .score_matrix import ScoreMatrix
from .statistics import MIN_SUBJECTS
from .timing import MATCH_TOLERANCE_S, WINDOW_S


def summarise(
    results: pd.DataFrame, provenance: Mapping[str, Any], group_by: Sequence[str]
) -> list[BoardScores]:
    lags_s = {dataset["name"]: dataset["label_lag_s"] for dataset in provenance["datasets"]}
    return [
        _board_scores(name, matrix, group_by, lags_s) for name, matrix in matrices_by_board(results).items()
    ]


def _board_scores(
    name: str, matrix: ScoreMatrix, group_by: Sequence[str], lags_s: Mapping[str, float]
) -> BoardScores:
    datasets = list(matrix.recordings["dataset"].unique())
    by_size = ["size"] if name.startswith("dog") and "size" in matrix.recordings else []
    breakdowns = {
        by: breakdown(matrix, by) for by in dict.fromkeys([*STANDARD_GROUPINGS, *by_size, *group_by])
    }
    leaderboard, shared = board_ranking(name, matrix), on_shared_recordings(matrix)
    return BoardScores(
        name=name,
        datasets=datasets,
        metrics=METRICS,
        leaderboard=leaderboard,
        notes=list(_notes(name, matrix, leaderboard, shared)),
        shared=shared,
        breakdowns={by: table for by, table in breakdowns.items() if len(table)},
        breakdown_datasets={by: _datasets_with(matrix, by) for by in breakdowns},
        filtered=_filtered(name, matrix),
        agreement=agreement(matrix),
        agreement_notes=[_agreement_note({dataset: lags_s[dataset] for dataset in datasets})],
        error_points=error_points(matrix),
        run_times=_run_times(matrix),
    )


def _datasets_with(matrix: ScoreMatrix, by: str) -> list[str]:
    has_group = group_labels(matrix.recordings, by).notna() & (matrix.true_steps[:, 0] > 0)
    return list(matrix.recordings.loc[has_group, "dataset"].unique())


def _filtered(name: str, matrix: ScoreMatrix) -> dict[tuple[str, str], pd.DataFrame]:
    parts = {(str(dataset), ""): part for dataset, part in groups(matrix, "dataset")}
    for dataset, whole in [("", matrix), *((key[0], part) for key, part in parts.items())]:
        parts |= {(dataset, str(position)): part for position, part in groups(whole, "position")}
    return {key: board_ranking(name, part, with_ties=False) for key, part in parts.items()}


def _run_times(matrix: ScoreMatrix) -> pd.DataFrame:
    per_hour = pd.DataFrame(3600 * matrix.cells["seconds"], columns=matrix.algorithms).div(
        matrix.column("duration_s")
    )
    medians = per_hour.dropna(axis=1, how="all").median().sort_values()
    return pd.DataFrame({"algorithm": medians.index, "seconds_per_h": medians.to_numpy()})


def _notes(
    name: str, matrix: ScoreMatrix, board: pd.DataFrame, shared: Mapping[str, pd.DataFrame]
) -> Iterator[str]:
    if BOARDS[name].remark:
        yield BOARDS[name].remark
    if board["tied_with"].any():
        yield "Tied with: the ranks that paired tests over subjects cannot tell it from (Holm, 5%)."
    elif board["rank"].count() > 2 and board["tied_with"].isna().all() and board["mape_low_pct"].count():
        yield "Too few subjects to test this many algorithms for ties. The compare command tests two."
    for algorithm, table in shared.items():
        yield _partial_note(algorithm, table)
    if absent := list(board.loc[(board["recordings"] == 0) & (board["failed"] == 0), "algorithm"]):
        yield f"No recording here could be scored for: {', '.join(absent)}."
    if board["failed"].any():
        yield "A failure counts as 0 steps where there are true ones, and is left out of the false steps."
    walks = matrix.recordings[matrix.true_steps[:, 0] > 0]
    subjects = walks.groupby("dataset")["subject"].nunique(dropna=False)
    if 0 < subjects.sum() < MIN_SUBJECTS:
        yield f"Too few subjects for intervals or tests: {subjects.sum()} known, {MIN_SUBJECTS} needed."
    elif few := list(subjects.index[subjects < MIN_SUBJECTS]):
        yield f"Too few subjects in {', '.join(few)}: the intervals understate how much that part can vary."
    if by_device := int((walks["truth"] == "device").sum()):
        yield f"The truth of {by_device} walks appears to be another device's count."


def _partial_note(algorithm: str, shared: pd.DataFrame) -> str:
    own = records(shared[shared["algorithm"] == algorithm])[0]
    note = f"{algorithm} covers only {own.recordings} recordings, so it has no rank."
    if pd.isna(own.rank) or len(shared) < 2:
        return note
    rival = records(shared[shared["algorithm"] != algorithm])[0]
    return f"{note} On those it is {own.rank} of {len(shared)}; {rival.algorithm} has {rival.mape_pct:.1f}%."


def _agreement_note(lags_s: Mapping[str, float]) -> str:
    lags = ", ".join(f"{lag_s:g} s in {dataset}" for dataset, lag_s in lags_s.items() if lag_s) or "0 s"
    return (
        "Bias and limits are in steps. ICC(2,1) is of true and counted steps. The last four columns need "
        f"step times: absolute errors summed over {WINDOW_S:g} s windows, and one-to-one matches within "
        f"{MATCH_TOLERANCE_S:g} s, after taking off the labels' lag ({lags})."
    )
