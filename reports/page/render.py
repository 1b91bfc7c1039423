"""Filling the page's template."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..boards import BoardScores
from ..score_tables import (
    GROUP_TITLES,
    agreement_tables,
    best_table,
    board_table,
    breakdown_tables,
    leaderboard_table,
    records,
    shared_tables,
)
from ..table import Table, interval, number
from .excerpt import drawing


def render_page(
    boards: Sequence[BoardScores],
    figures: Sequence[Path],
    *,
    further_tables: Sequence[Table],
    excerpts: Sequence[Mapping[str, Any]],
    problems: Sequence[Table],
    provenance: Mapping[str, Any],
) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    worst: dict[str, list[dict[str, Any]]] = {name: [] for name in boards[0].algorithms}
    for excerpt in excerpts:
        worst.setdefault(excerpt["algorithm"], []).append(drawing(excerpt))
    return environment.get_template("report.html.jinja").render(
        answer=_answer(boards),
        sections=[_section(scores, figures) for scores in boards],
        further_tables=further_tables,
        worst={name: drawings for name, drawings in worst.items() if drawings},
        problems=problems,
        provenance=provenance,
    )


def _answer(boards: Sequence[BoardScores]) -> dict[str, Any]:
    main = boards[0]
    winners = records(main.leaderboard[main.leaderboard["rank"].notna()].head(1))
    by_speed = next(filter(None, (best_table(scores, "speed_kmh") for scores in boards)), None)
    return {
        "scores": main,
        "winner": winners[0] if winners else None,
        "interval": _spread(winners[0]) if winners else "",
        "tables": list(
            filter(None, [best_table(main, "position"), best_table(main, "cadence_band"), by_speed])
        ),
    }


def _spread(row: Any) -> str:
    if pd.isna(row.mape_low_pct):
        return "too few subjects for an interval"
    return f"95% interval {interval(row.mape_low_pct, row.mape_high_pct)}"


def _section(scores: BoardScores, figures: Sequence[Path]) -> dict[str, Any]:
    views = {("", ""): board_table(scores)} | {
        key: leaderboard_table(
            f"{scores.board.title} ({', '.join(filter(None, key))})", table, scores.metrics
        )
        for key, table in scores.filtered.items()
    }
    folded = {f"By {GROUP_TITLES.get(by, by)}": breakdown_tables(scores, by) for by in scores.breakdowns}
    folded["Algorithms that cover only some recordings"] = shared_tables(scores)
    folded["Agreement and timing"] = agreement_tables(scores)
    return {
        "scores": scores,
        "views": views,
        "datasets": sorted({dataset for dataset, _ in views} - {""}),
        "positions": sorted({position for _, position in views} - {""}),
        "figures": [_inlined(file) for file in figures if file.name.startswith(f"{scores.name}_")],
        "folded": {title: tables for title, tables in folded.items() if tables},
    }


def _inlined(png: Path) -> dict[str, str]:
    return {
        "name": png.stem.replace("_", " "),
        "base64": base64.b64encode(png.read_bytes()).decode(),
        "caption": png.with_suffix(".txt").read_text("utf-8").strip(),
    }
