"""One module for each device or app. Each is found by being here, and has some of three functions.

`read(source, options) -> Stream | None` reads a format or an export folder of the device's own.
`describe(table) -> Stated | None` recognises the device's table, and says what is known about it.
`is_export(folder) -> bool` says whether a folder is the app's export of one recording.
The first two return None for what is not theirs.
"""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any


@cache
def modules() -> list[ModuleType]:
    return [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]


def first_answer(function: str, *arguments: object) -> Any:
    """What the first device returns that knows these arguments, or None."""
    known: list[Callable[..., object]] = [getattr(m, function) for m in modules() if hasattr(m, function)]
    return next((answer for ask in known if (answer := ask(*arguments))), None)
