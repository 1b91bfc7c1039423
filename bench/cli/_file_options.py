"""The options that overrule what a file says, for the commands that read one."""

import inspect
from collections.abc import Callable
from typing import Annotated

import typer

_OPTIONS = {
    "rate_hz": ("--rate", "HZ", "Samples a second. This and all below overrule the file."),
    "units": ("--units", "U", "g, m/s2, mg, or the counts per g."),
    "offset": ("--offset", "N", "The value at 0 g, for unsigned counts."),
    "gravity": ("--gravity", "yes|no", "Whether the acceleration includes gravity."),
    "columns": ("--columns", "X,Y,Z", "Acceleration: names, or numbers from 1."),
    "time_column": ("--time-column", "C|none", "Time: a name, or a number from 1."),
    "time_units": ("--time-units", "U", "s, ms, us, ns, min or days."),
    "date_order": ("--date-order", "dmy|mdy", "Day or month first."),
    "time_zone": ("--time-zone", "ZONE", "Such as Europe/London, for times in UTC."),
    "gyro_columns": ("--gyro-columns", "X,Y,Z|none", "The gyroscope."),
    "gyro_units": ("--gyro-units", "U", "deg/s, rad/s, mdeg/s, or the counts per deg/s."),
    "separator": ("--separator", "S", "comma, semicolon, tab, pipe or space."),
    "decimal": ("--decimal", "point|comma", "The decimal mark."),
    "encoding": ("--encoding", "NAME", "Such as utf-16 or cp1251."),
    "skip_rows": ("--skip-rows", "N", "Lines to pass over at the top."),
    "sheet": ("--sheet", "NAME", "The sheet of a workbook."),
}


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each option in place of the command's `**file_options`."""
    *parameters, _ = inspect.signature(command).parameters.values()
    for name, (flag, metavar, text) in _OPTIONS.items():
        option = Annotated[str | None, typer.Option(flag, metavar=metavar, help=text, show_default=False)]
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        )
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command
