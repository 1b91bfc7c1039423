from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..execution import TIME_LIMIT_S
from ._run_options import Datasets, Jobs, NoCache, Scheduler, TimeLimit

if TYPE_CHECKING:
    from ...reports.table import Table

_TOP_ROWS = 5


def command(
    datasets: Datasets = None,
    algorithms: Annotated[
        list[str] | None,
        typer.Option(
            "--algorithm",
            metavar="NAME[:key=value,...]|FILE.py",
            help="An algorithm. Repeat for more. Default: every one that is installed.",
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for results.")] = Path(
        "stepbench-results"
    ),
    group_by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Also make error tables by this column.")
    ] = None,
    jobs: Jobs = None,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = TIME_LIMIT_S,
) -> None:
    """Score algorithms on datasets: the leaderboard."""
    from ...datasets import known_datasets
    from ...reports.score_tables import board_table
    from ..leaderboard.reporting import problem_tables
    from ..leaderboard.runner import run

    finished = run(
        datasets,
        algorithms,
        out=out,
        group_by=group_by or (),
        jobs=jobs,
        cache=not no_cache,
        scheduler=scheduler,
        time_limit_s=time_limit,
    )
    main, *others = (board_table(scores) for scores in finished._boards)
    # The main board comes last, where a terminal leaves it in view.
    boards = [*(_top_of(table, out) for table in reversed(others)), main]
    statuses = ("skipped", "failed") if algorithms else ("failed",)
    for table in (*boards, *problem_tables(finished.results, statuses)):
        typer.echo(table.to_text() + "\n\n")
    fresh = finished.provenance["counted_afresh"]
    if sum(fresh.values()) < finished.results["seconds"].count():
        typer.echo(
            f"Counted afresh: {', '.join(fresh) or 'nothing'}. The rest came from the cache.", err=True
        )
    unfetched = [dataset.name for dataset in known_datasets() if not dataset.is_ready()]
    if unfetched and finished.results["simulated"].all():
        typer.echo(
            "This leaderboard is simulated. For the real one: `stepbench fetch`, then `stepbench run`."
        )
    elif unfetched and not datasets:
        typer.echo(f"Not fetched, so not scored: {', '.join(unfetched)}. To add them: `stepbench fetch`.")
    typer.echo(f"Report, tables and figures: {out / 'report.html'}")


def _top_of(table: "Table", out: Path) -> "Table":
    if len(table.rows) <= 2 * _TOP_ROWS:
        return table
    rest = f"The first {_TOP_ROWS} of {len(table.rows)}. All are in {out / 'leaderboard.md'}."
    return replace(table, rows=table.rows[:_TOP_ROWS], notes=[rest, *table.notes])
