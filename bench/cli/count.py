import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ._file_options import with_file_options

if TYPE_CHECKING:
    from ..counting.file_count import Count

_PICTURE_TYPES = (".png", ".svg", ".pdf", ".jpg")


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


@with_file_options
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, gzip, Parquet or xlsx.")],
    algorithm: Annotated[
        str, typer.Option(metavar="NAME[:key=value,...]|FILE.py", help="The step counter.")
    ] = "step-cnn",
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    plot: Annotated[Path | None, _option("PNG", "Draw the signal and its steps (or SVG, PDF).")] = None,
    step_times: Annotated[Path | None, _option("CSV", "Write the time of each step.")] = None,
    per_minute: Annotated[Path | None, _option("CSV", "Write the steps in each minute.")] = None,
    windows: Annotated[Path | None, _option("CSV", "Write the algorithm's table of windows (cwt).")] = None,
    **file_options: Any,
) -> None:
    """Count the steps in one file."""
    from ..counting.file_count import count

    _check_outputs(file, plot, [step_times, per_minute, windows])
    result = count(file, algorithm, plot=plot is not None, **file_options)
    typer.echo(result.inferred.summary(), err=True)
    _write(result, plot, step_times, per_minute, windows)
    typer.echo(json.dumps(result.to_json(), indent=2, default=str) if as_json else _as_text(result))


def _check_outputs(file: Path, plot: Path | None, tables: list[Path | None]) -> None:
    """Before the count, which may take a while."""
    from ...datasets._support.errors import StepbenchError

    if plot and plot.suffix.lower() not in _PICTURE_TYPES:
        raise StepbenchError(f"--plot: {plot} must end in one of {', '.join(_PICTURE_TYPES)}.")
    taken = {file.resolve()}
    for path in filter(None, [plot, *tables]):
        if path.resolve() in taken or path.is_dir():
            raise StepbenchError(f"{path} is a folder, the input or another output. Choose another name.")
        taken.add(path.resolve())


def _write(
    result: "Count", plot: Path | None, step_times: Path | None, per_minute: Path | None, windows: Path | None
) -> None:
    from ...datasets._support.errors import StepbenchError

    tables = {}
    if step_times:
        tables[step_times] = result.step_times()
    if per_minute:
        tables[per_minute] = result.per_minute()
    if windows:
        if result.windows is None:
            raise StepbenchError(f"{result.algorithm} made no table of windows. cwt makes one.")
        tables[windows] = result.windows
    for path in filter(None, [plot, *tables]):
        path.parent.mkdir(parents=True, exist_ok=True)
    for path, table in tables.items():
        table.round(4).to_csv(path, index=False)
    if plot:
        result.figure().savefig(plot)


def _as_text(result: "Count") -> str:
    cadence, walking_s = result.cadence_per_min, result.walking_s
    lines = [
        f"steps:   {round(result.steps.count)} ({result.algorithm})",
        f"cadence: {'unknown' if cadence is None else f'{cadence:.0f} steps/min'}",
        f"walking: {'unknown' if walking_s is None else _clock(walking_s)}"
        f" of {_clock(result.inferred.duration_s)} recorded",
    ]
    if result.totals is not None:
        lines += ["", result.totals.round(1).to_string(index=False)]
    return "\n".join(lines)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
