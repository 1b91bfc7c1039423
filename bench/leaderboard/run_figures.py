"""A run's figures as files. Drawing is most of a cached run's time, so the latest set is kept."""

import io
import json
import zipfile
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ...datasets._support.home import home
from ...datasets._support.source_digest import source_digest
from ..execution.cache import key_of, read_entry, write_entry
from .stored_run import Run

if TYPE_CHECKING:
    from ...reports.figure import ReportFigure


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


def draw_or_restore_figures(run: Run, folder: Path) -> list[str]:
    """Return the figures' names. They are drawn unless the results and the code are those of last time."""
    rows = pd.util.hash_pandas_object(run.results).to_numpy().tobytes()
    key = key_of(rows, source_digest(Path(__file__)), version("matplotlib"), version("seaborn"))
    entry = home() / "figures" / "latest"
    if content := read_entry(entry):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            kept = json.loads(archive.comment)
            if kept["key"] == key:
                archive.extractall(folder)
                return list(kept["names"])
    names, buffer = list(draw_figures(run, folder)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = json.dumps({"key": key, "names": names}).encode()
        for file in folder.glob("*"):
            archive.write(file, file.name)
    write_entry(entry, buffer.getvalue())
    return names
