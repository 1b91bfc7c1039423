"""Drawing a run's tables, figures and page. No algorithm runs here."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ...reports.page.render import render_page
from ...reports.score_tables import agreement_tables, board_table, breakdown_tables, shared_tables
from ...reports.table import Table, write_tables
from ...reports.text import file_stem, write_csv
from .output import check_output, staged_output
from .stored_run import Run, load_run

if TYPE_CHECKING:
    from ...reports.figure import ReportFigure


def report(folder: str | Path, *, pdf: bool = False) -> "dict[str, ReportFigure]":
    """Draw the report in `folder` again from its stored results, and return the figures by name."""
    run = load_run(folder)
    check_output(Path(folder))
    with staged_output(Path(folder), remove_stale=False) as scratch:
        figures = draw_figures(run, scratch / "figures", pdf=pdf)
        write_report(run, scratch, list(figures))
    return figures


def draw_figures(run: Run, folder: Path, *, pdf: bool = False) -> "dict[str, ReportFigure]":
    from ...reports.charts import board_figures

    boards = run._boards
    figures = {
        figure.name: figure
        for scores in boards
        for figure in board_figures(scores, in_full=scores is boards[0])
    }
    for figure in figures.values():
        figure.save(folder, pdf=pdf)
    return figures


def write_report(run: Run, folder: Path, figure_names: Sequence[str]) -> None:
    """Write the tables, and the page with the figures that lie in `folder/figures`."""
    boards = run._boards
    write_csv(pd.concat([scores.leaderboard for scores in boards]), folder / "leaderboard.csv")
    write_tables([board_table(scores) for scores in boards], folder / "leaderboard")
    for scores in boards:
        sheets = {
            f"by_{file_stem(by)}": (table.rename(columns={"group": by}), breakdown_tables(scores, by))
            for by, table in scores.breakdowns.items()
        }
        if len(scores.agreement):
            sheets["agreement"] = (scores.agreement, agreement_tables(scores))
        if scores.shared:
            shared = pd.concat([table.assign(covered_by=name) for name, table in scores.shared.items()])
            sheets["shared_recordings"] = (shared, shared_tables(scores))
        for name, (frame, tables) in sheets.items():
            _write_sheet(frame.assign(board=scores.name), tables, folder / "tables" / f"{scores.name}_{name}")
    for name, (frame, table) in _further_sheets(run).items():
        _write_sheet(frame, [table], folder / "tables" / file_stem(name))

    page = render_page(
        boards,
        [folder / "figures" / f"{name}.png" for name in figure_names],
        further_tables=[table for _, table in _further_sheets(run).values()],
        excerpts=run._details["excerpts"],
        problems=problem_tables(run.results),
        provenance=run.provenance,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _write_sheet(frame: pd.DataFrame, tables: list[Table], stem: Path) -> None:
    write_csv(frame, stem.with_suffix(".csv"))
    write_tables(tables, stem)


def _further_sheets(run: Run) -> dict[str, tuple[pd.DataFrame, Table]]:
    return {
        stored["name"]: (frame, Table.of(stored["title"], frame, stored["notes"]))
        for stored in run._details["tables"]
        for frame in [pd.DataFrame(stored["rows"], columns=stored["columns"])]
    }


def problem_tables(results: pd.DataFrame, statuses: tuple[str, ...] = ("failed", "skipped")) -> list[Table]:
    """Failures and skips, each kind with its first recording."""
    tables, recordings = [], len(results) // results["algorithm"].nunique()
    for status in statuses:
        rows = []
        for algorithm, own in results[results["status"] == status].groupby("algorithm"):
            for message, alike in list(own.groupby("message", sort=False))[:5]:
                first = f"{alike['dataset'].iloc[0]} / {alike['recording'].iloc[0]}"
                rows.append([str(algorithm), f"{len(alike)} of {recordings}", first, str(message)[:300]])
        if rows:
            header = ["Algorithm", "Recordings", "The first", "Reason"]
            tables.append(Table(status.capitalize(), header, rows, text_columns=(0, 2, 3)))
    return tables
