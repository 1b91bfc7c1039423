"""Arguments that take one value or several."""

from collections.abc import Iterable
from typing import Any

from .errors import wrong_type


def as_list(given: object) -> list[Any]:
    """Text is one value, not a list of its letters."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def listed_names(taker: str, given: object, accepted: str) -> list[str]:
    """One name or several, as a list without repeats."""
    names = as_list(given)
    for name in names:
        if not isinstance(name, str):
            raise wrong_type(taker, name, accepted)
    return list(dict.fromkeys(names))
