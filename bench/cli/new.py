from typing import Annotated

import typer


def command(name: Annotated[str, typer.Argument(metavar="NAME", help="Such as my-counter.")]) -> None:
    """Write a working algorithm to start from."""
    from ..authoring.scaffold import new

    path = new(name)
    typer.echo(f"Wrote {path}. Edit it, then:\n  stepbench check {path}\n  stepbench run --algorithm {path}")
