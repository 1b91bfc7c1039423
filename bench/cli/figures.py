from pathlib import Path
from typing import Annotated

import typer

from ._run_options import Jobs, NoCache


def command(
    papers: Annotated[
        list[str] | None, typer.Argument(metavar="[esprit|ring|dog]...", help="Default: all three.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(
        "stepbench-figures"
    ),
    jobs: Jobs = None,
    no_cache: NoCache = False,
) -> None:
    """Redraw the papers' figures, and test their claims."""
    from ..papers.paper_figures import figures

    made = figures(papers or (), out=out, jobs=jobs, cache=not no_cache)
    for table in made.formatted["claims"]:
        typer.echo(table.to_text() + "\n\n")
    typer.echo(f"{len(made.plates)} figures and the claims table: {out}")
