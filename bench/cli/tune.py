from typing import TYPE_CHECKING, Annotated

import typer

from ..execution import TIME_LIMIT_S
from ._run_options import Datasets, Jobs, NoCache, Scheduler, TimeLimit

if TYPE_CHECKING:
    import pandas as pd


def command(
    algorithm: Annotated[str, typer.Argument(metavar="A", help="NAME[:key=value,...] or FILE.py.")],
    grid: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=V1,V2,...",
            help="A parameter's values. Repeat for more. Default: each number in turn, ×0.5 to ×1.5.",
        ),
    ] = None,
    datasets: Datasets = None,
    folds: Annotated[int, typer.Option(metavar="N", help="Folds, grouped by subject.")] = 5,
    false_step_weight: Annotated[
        float, typer.Option(metavar="W", help="The objective is MAPE + W × false steps per hour.")
    ] = 0.01,
    jobs: Jobs = None,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = TIME_LIMIT_S,
) -> None:
    """Search parameters, and score the search out of fold."""
    from ...reports.boards import BOARDS
    from ...reports.table import Table
    from ..authoring.tuning import tune

    tuning = tune(
        algorithm,
        _parse_grid(grid or []),
        datasets,
        folds=folds,
        false_step_weight=false_step_weight,
        jobs=jobs,
        cache=not no_cache,
        scheduler=scheduler,
        time_limit_s=time_limit,
    )
    notes = [
        f"Objective: MAPE + {false_step_weight:g} × false steps per hour. Quote the out-of-fold row.",
        f"Best on all the data: {tuning.best.label}. If you adopt it, list these datasets in tuned_on.",
    ]
    tables = [
        Table.of("The best settings on all the data (optimistic)", _shown(tuning.settings.head(10))),
        Table.of("Each fold's choice", tuning.folds),
        Table.of(f"Default against tuned. {BOARDS[tuning.board].title}", _shown(tuning.summary), notes),
    ]
    typer.echo("\n\n\n".join(table.to_text() for table in tables))


def _parse_grid(options: list[str]) -> dict[str, list[str]]:
    from ...datasets import StepbenchError

    grid: dict[str, list[str]] = {}
    for option in options:
        key, _, values = option.partition("=")
        if not values or "=" in values:
            raise StepbenchError(f"Cannot read --grid {option}. Write --grid key=1,2,3 for each parameter.")
        grid.setdefault(key.strip(), []).extend(value.strip() for value in values.split(","))
    return grid


def _shown(scores: "pd.DataFrame") -> "pd.DataFrame":
    names = {
        "algorithm": "Setting",
        "objective": "Objective",
        "mape_pct": "MAPE %",
        "false_steps_per_h": "False steps/h",
        "failed": "Failed",
    }
    return scores[list(names)].rename(columns=names)
