"""One reader for signal files as people have them. It says what it inferred, and guesses nothing silently."""

from .inferred import Inferred
from .options import Overrides
from .signal_file import Reading, SignalFile, read_signal

__all__ = ["Inferred", "Overrides", "Reading", "SignalFile", "read_signal"]
