from typing import Annotated

import typer

from ..execution import TIME_LIMIT_S
from ._run_options import TimeLimit


def command(
    algorithm: Annotated[str, typer.Argument(metavar="FILE.py", help="A plug-in, or an algorithm's name.")],
    time_limit: TimeLimit = TIME_LIMIT_S,
) -> None:
    """Test an algorithm against the contract.

    The exit status is 0 if it passes, 1 if it does not, and 2 if the file cannot be loaded.
    """
    from ...reports.score_tables import records
    from ..authoring.checking import check

    findings = check(algorithm, time_limit_s=time_limit)
    for name, own in findings.groupby("algorithm", sort=False):
        typer.echo(name)
        for row in records(own):
            typer.echo(
                f"  {'ok  ' if row.passed else 'FAIL'}  {row.check}{': ' * bool(row.detail)}{row.detail}"
            )
    if not findings["passed"].all():
        typer.echo(f"{(~findings['passed']).sum()} of {len(findings)} checks failed.")
        raise typer.Exit(1)
    typer.echo(f"All {len(findings)} checks passed. Next: stepbench run --algorithm {algorithm}")
