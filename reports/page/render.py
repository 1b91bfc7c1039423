"""Filling the page's template."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import pace_tables
from ..boards import BoardScores, RunScores
from ..figure import ReportFigure
from ..problem_tables import problem_tables, warning_table
from ..score_tables import board_table, leaderboard_table, records
from ..sheets import Sheet
from ..table import interval, number
from ..text import counted
from .excerpt import drawing


def render_page(
    scores: RunScores,
    sheets: Sequence[Sheet],
    figures: Sequence[ReportFigure],
    *,
    results: pd.DataFrame,
    excerpts: Sequence[Mapping[str, Any]],
    provenance: Mapping[str, Any],
) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number, counted=counted, base64=lambda content: base64.b64encode(content).decode()
    )
    main = scores.boards[0]
    winner = next(iter(records(main.leaderboard.dropna(subset="rank"))), None)
    worst: dict[str, list[dict[str, Any]]] = {name: [] for name in main.algorithms}
    for excerpt in excerpts:
        worst.setdefault(excerpt["algorithm"], []).append(drawing(excerpt))
    return environment.get_template("report.html.jinja").render(
        main=main,
        winner=winner,
        winner_interval=_spread(winner) if winner else "",
        grid=scores.position_by_pace,
        pace_tables=pace_tables,
        sections=[_section(board, sheets, figures) for board in scores.boards],
        further_sheets=[sheet for sheet in sheets if not sheet.board],
        worst={name: drawings for name, drawings in worst.items() if drawings},
        warnings=warning_table(results),
        problems=problem_tables(results),
        provenance=provenance,
    )


def _spread(row: Any) -> str:
    if pd.isna(row.mape_low_pct):
        return "too few subjects for an interval"
    return f"95% interval {interval(row.mape_low_pct, row.mape_high_pct)}"


def _section(scores: BoardScores, sheets: Sequence[Sheet], figures: Sequence[ReportFigure]) -> dict[str, Any]:
    views = {("", ""): board_table(scores)} | {
        key: leaderboard_table(
            f"{scores.board.title} ({', '.join(filter(None, key))})", table, scores.metrics
        )
        for key, table in scores.filtered.items()
    }
    return {
        "scores": scores,
        "views": views,
        "datasets": sorted({dataset for dataset, _ in views} - {""}),
        "positions": sorted({position for _, position in views} - {""}),
        "figures": [figure for figure in figures if figure.name.startswith(f"{scores.name}_")],
        "sheets": [sheet for sheet in sheets if sheet.board == scores.name and sheet.tables],
    }
