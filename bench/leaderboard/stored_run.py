"""A finished run, and the files that hold it."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ...datasets._support.errors import StepbenchError
from ...reports.boards import BoardScores
from ...reports.text import read_csv, text_columns, write_csv
from ..scoring.leaderboard import leaderboard
from ..scoring.summary import summarise
from .results import RESULT_TYPES

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Run:
    """`results` has one row for each recording and algorithm; `provenance` is what `run.json` holds."""

    results: pd.DataFrame
    provenance: dict[str, Any]
    _details: dict[str, Any]

    @cached_property
    def leaderboard(self) -> pd.DataFrame:
        """The scores of every board, one below the other. The `board` column tells them apart."""
        return leaderboard(self.results)

    @cached_property
    def _boards(self) -> list[BoardScores]:
        return summarise(self.results, self.provenance, self.provenance["group_by"])

    def __repr__(self) -> str:
        datasets = ", ".join(self.results["dataset"].unique())
        return f"<Run of {self.results['algorithm'].nunique()} algorithms on {datasets}>"


def save_run(run: Run, folder: Path) -> None:
    write_csv(run.results, folder / "results.csv")
    header = {"format": "stepbench run", "format_version": FORMAT_VERSION}
    described = header | run.provenance | {"text_columns": text_columns(run.results)}
    (folder / "run.json").write_text(json.dumps(described, indent=1), encoding="utf-8")
    (folder / "details.json").write_text(json.dumps(header | run._details), encoding="utf-8")


def load_run(folder: str | Path) -> Run:
    """Open a folder that `stepbench run` wrote."""
    folder = Path(folder)
    if not (folder / "run.json").is_file():
        raise StepbenchError(f"There is no run.json in {folder}. Name a folder that `stepbench run` wrote.")
    try:
        provenance, details = (
            json.loads((folder / name).read_bytes()) for name in ("run.json", "details.json")
        )
        if provenance["format_version"] > FORMAT_VERSION:
            raise StepbenchError(
                f"{folder} has format version {provenance['format_version']}, but this stepbench reads up to "
                f"{FORMAT_VERSION}. Upgrade stepbench."
            )
        details.setdefault("tables", details.pop("dog_tables", []))
        results = read_csv(folder / "results.csv", provenance["text_columns"]).astype(RESULT_TYPES)
        expected = sum(dataset["recordings"] for dataset in provenance["datasets"]) * len(
            provenance["algorithms"]
        )
        if len(results) != expected:
            raise ValueError(f"results.csv has {len(results)} rows, not {expected}")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise StepbenchError(
            f"The results in {folder} are damaged ({error}). Run `stepbench run` again."
        ) from error
    return Run(results, provenance, details)
