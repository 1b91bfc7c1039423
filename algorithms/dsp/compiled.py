"""Compiling the loops that NumPy cannot express."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile with numba on first use, and keep the result if a folder can be written.

    A division by zero gives infinity or NaN, as in NumPy.
    """
    try:
        return cast(F, njit(function, cache=True, error_model="numpy"))
    except RuntimeError:
        return cast(F, njit(function, error_model="numpy"))
