"""The `Algorithm` class, shared signal processing, and one file for each method."""

from ..datasets.signal import Signal
from .core.base import Algorithm, Example, learned
from .core.counting import count_steps
from .core.discovery import get_algorithm, installed_algorithms
from .core.scope import Scope
from .core.steps import Steps

__all__ = [
    "Algorithm",
    "Example",
    "Scope",
    "Signal",
    "Steps",
    "count_steps",
    "get_algorithm",
    "installed_algorithms",
    "learned",
]
