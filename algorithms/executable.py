"""Any program as an algorithm: samples in on stdin, steps out on stdout. See docs/firmware.md."""

import io
import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from ..datasets._support.errors import StepbenchError
from . import Algorithm, Signal, Steps
from .core.plugin_file import source_file
from .firmware.program import Program

_COUNTS_PER_DPS = 1000


class Executable(Algorithm):
    """A program, such as firmware compiled for this computer, that reads samples and prints steps.

    In: a line `RATE_HZ COUNTS_PER_G`, then a line of whole numbers `X Y Z` for each sample.
    Out: a line `step SECONDS` for each step, or one line `count N`.
    """

    command: str
    sample_rate_hz: float | None = None
    counts_per_g: int = 1000
    time_limit_s: float = 60.0

    def __post_init__(self) -> None:
        for name in ("sample_rate_hz", "counts_per_g", "time_limit_s"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise StepbenchError(f"{name} of {self.name} must be a positive number, not {value}.")
        # Found now, so that a missing program is reported once, and workers are handed its full path.
        _ = self._program

    def detect(self, signal: Signal) -> Steps:
        samples = _as_text(signal.resampled(self.sample_rate_hz), self.counts_per_g, gyro=self.needs_gyro)
        answer = self._program.run(samples, self.time_limit_s)
        try:
            return _read_answer(answer.decode(errors="replace"), signal.duration_s)
        except ValueError as error:
            raise StepbenchError(f"{self._program.path.name} {error}") from None

    def data_files(self) -> Sequence[Path]:
        return self._program.files()

    @cached_property
    def _program(self) -> Program:
        """A command that a class sets starts from that class's file; any other, from the working folder."""
        setter = next((cls for cls in type(self).__mro__ if "command" in vars(cls)), None)
        file = source_file(setter) if setter and vars(setter)["command"] == self.command else None
        return Program.find(str(self.command), file.absolute().parent if file else Path.cwd())


def _as_text(signal: Signal, counts_per_g: int, *, gyro: bool) -> bytes:
    import pyarrow
    from pyarrow import csv

    columns = list(signal.acc_g.T * counts_per_g)
    if gyro and signal.gyro_dps is not None:
        columns += list(signal.gyro_dps.T * _COUNTS_PER_DPS)
    table = pyarrow.table({str(number): np.rint(c).astype(np.int64) for number, c in enumerate(columns)})
    text = io.BytesIO()
    text.write(f"{signal.rate_hz:.12g} {counts_per_g}\n".encode())
    csv.write_csv(table, text, csv.WriteOptions(include_header=False, delimiter=" "))
    return text.getvalue()


def _read_answer(answer: str, duration_s: float) -> Steps:
    values: dict[str, list[float]] = {"step": [], "count": []}
    for number, line in enumerate(answer.splitlines(), start=1):
        if not (words := line.partition("#")[0].split()):
            continue
        try:
            keyword, text = words
            values[keyword].append(_not_negative(text))
        except (KeyError, ValueError):
            raise ValueError(
                f"printed {line[:80]!r} on line {number}. Expected 'step SECONDS' or 'count N', with a "
                "number that is not negative. Print anything else to stderr, or after a #."
            ) from None
    times_s, counts = sorted(values["step"]), values["count"]
    if len(counts) > 1:
        raise ValueError(f"printed {len(counts)} counts. Print one, when the input ends.")
    if not times_s:
        return Steps.total(counts[0]) if counts else Steps.at([])
    if counts and counts[0] != len(times_s):
        raise ValueError(f"printed {len(times_s)} steps, but the count {counts[0]:g}. They must agree.")
    if times_s[-1] > duration_s + 1e-3:
        raise ValueError(
            f"printed a step at {times_s[-1]:g} s, but the signal lasts {duration_s:g} s. "
            "Print seconds from the first sample, not milliseconds or sample numbers."
        )
    return Steps.at(np.minimum(times_s, duration_s))


def _not_negative(text: str) -> float:
    if not 0 <= (value := float(text)) < math.inf:
        raise ValueError(text)
    return value
