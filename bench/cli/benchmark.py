from typing import Annotated

import typer


def command(
    algorithms: Annotated[
        list[str] | None,
        typer.Option("--algorithm", metavar="NAME|FILE.py", help="Repeat for more. Default: all installed."),
    ] = None,
    hours: Annotated[float, typer.Option(metavar="H", help="The length of the signal.")] = 24.0,
    repeats: Annotated[int, typer.Option(metavar="N", help="The quickest of this many runs counts.")] = 3,
    commands: Annotated[bool, typer.Option("--commands", help="Time run, count and --help instead.")] = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the table as Markdown.")] = False,
) -> None:
    """Time algorithms beside multigait and oak, on real signal."""
    from ...reports.table import Table
    from ..speed.benchmarks import benchmark, benchmark_commands

    if commands:
        table = Table.of("Whole commands", benchmark_commands(hours=hours, repeats=repeats))
    else:
        times = benchmark(algorithms or (), hours=hours, repeats=repeats)
        notes = (
            [] if "speed_over_oak" in times else ['To compare with multigait and oak: pip install ".[peers]"']
        )
        table = Table.of(f"{hours:g} h of real signal at 100 Hz, on one core", times, notes)
    typer.echo(table.to_markdown() if markdown else table.to_text())
