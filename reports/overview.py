"""A run at a glance, for the terminal and for a notebook: the main board, and a line for each other one."""

import html
from collections.abc import Iterator

from .boards import BoardScores, RunScores
from .score_tables import leaderboard_table, marked, records
from .table import Table, number

_NOTEBOOK_STYLE = (
    "<style>.stepbench .text { text-align: left } .stepbench .table-title { font-weight: bold }</style>"
)


def brief_board(scores: RunScores) -> Table:
    main = scores.boards[0]
    metrics = [metric for metric in main.metrics if not metric.is_detail]
    return leaderboard_table(main.title, main.leaderboard, metrics, main.notes, with_counts=False)


def other_boards(scores: RunScores) -> Iterator[str]:
    return (f"{board.board.title}: {_gist(board)}." for board in scores.boards[1:])


def overview_html(scores: RunScores) -> str:
    lines = "".join(f"<p>{html.escape(line)}</p>" for line in other_boards(scores))
    # These classes keep Jupyter from reading the dollar signs in a name as a formula.
    opening = '<div class="stepbench tex2jax_ignore mathjax_ignore">'
    return f"{opening}{_NOTEBOOK_STYLE}{brief_board(scores).to_html()}{lines}</div>"


def _gist(scores: BoardScores) -> str:
    for best in records(scores.leaderboard.dropna(subset="rank").head(1)):
        return f"{marked(best)} is first, with {number(best.mape_pct)}% MAPE"
    return f"no rank ({', '.join(scores.datasets)})"
