"""Failures, skips and the reader's warnings."""

import pandas as pd

from .table import Table

_MOST_REASONS = 5


def problem_tables(results: pd.DataFrame, statuses: tuple[str, ...] = ("failed", "skipped")) -> list[Table]:
    """Failures and skips, each kind with its first recording."""
    tables, recordings = [], len(results) // results["algorithm"].nunique()
    for status in statuses:
        rows = []
        for algorithm, own in results[results["status"] == status].groupby("algorithm"):
            for message, alike in list(own.groupby("message", sort=False))[:_MOST_REASONS]:
                first = f"{alike['dataset'].iloc[0]} / {alike['recording'].iloc[0]}"
                rows.append([str(algorithm), f"{len(alike)} of {recordings}", first, str(message)[:300]])
        if rows:
            header = ["Algorithm", "Recordings", "The first", "Reason"]
            tables.append(Table(status.capitalize(), header, rows, text_columns=(0, 2, 3)))
    return tables


def warning_table(results: pd.DataFrame) -> Table | None:
    warned = results.dropna(subset="warnings").drop_duplicates(["dataset", "recording"])
    rows = [[f"{row.dataset} / {row.recording}", str(row.warnings)] for row in warned.itertuples()]
    return (
        Table("The reader's warnings", ["Recording", "Warning"], rows, text_columns=(0, 1)) if rows else None
    )
