"""The boards, and the scores of one as the tables, figures and page take them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from .metric_column import MetricColumn


@dataclass(frozen=True)
class Board:
    title: str
    simulated: bool
    has_ranks: bool
    remark: str = ""


BOARDS = {
    "real": Board("People, real recordings", simulated=False, has_ranks=True),
    "real-unranked": Board(
        "People, real recordings without direct truth",
        simulated=False,
        has_ranks=False,
        remark="These steps were not counted directly, so they stay out of the rank.",
    ),
    "simulated": Board(
        "People, SIMULATED",
        simulated=True,
        has_ranks=True,
        remark="Simulated signals show how a method behaves, not how well it does on real people.",
    ),
    "dog-simulated": Board(
        "Dogs, SIMULATED",
        simulated=True,
        has_ranks=True,
        remark="No real dog steps were counted for the built-in datasets: this error is on simulated dogs.",
    ),
    "dog-real": Board("Dogs, real recordings", simulated=False, has_ranks=True),
}


@dataclass(frozen=True, eq=False)
class BoardScores:
    name: str
    datasets: list[str]
    metrics: Sequence[MetricColumn]
    leaderboard: pd.DataFrame
    notes: list[str]
    shared: dict[str, pd.DataFrame]
    """For each algorithm that covers only some recordings, the leaderboard on those."""
    breakdowns: dict[str, pd.DataFrame]
    breakdown_datasets: dict[str, list[str]]
    """For each breakdown, the datasets whose walks have such a label."""
    filtered: dict[tuple[str, str], pd.DataFrame]
    """The leaderboard for a dataset and a position, where "" stands for all."""
    agreement: pd.DataFrame
    agreement_notes: list[str]
    error_points: pd.DataFrame
    run_times: pd.DataFrame

    @property
    def board(self) -> Board:
        return BOARDS[self.name]

    @property
    def title(self) -> str:
        return f"{self.board.title} ({', '.join(self.datasets)})"

    @property
    def origin(self) -> str:
        return origin_of(self.datasets, simulated=self.board.simulated)

    def origin_by(self, by: str) -> str:
        return origin_of(self.breakdown_datasets[by], simulated=self.board.simulated)

    @property
    def algorithms(self) -> list[str]:
        """Those with a score, best first."""
        return list(self.leaderboard.loc[self.leaderboard["recordings"] > 0, "algorithm"])


def origin_of(datasets: list[str], *, simulated: bool) -> str:
    return f"{'SIMULATED' if simulated else 'Real'} data: {', '.join(datasets)}"
