"""A signal file: inferred from its start, then read whole or as a stream."""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

import numpy as np

from .._support.arrays import Floats
from .._support.errors import StepbenchError
from ..chunks import CHUNK_S, MIN_SEGMENT_S, Chunk, split_into_chunks
from ..trace import Stretch, Trace, split_at_gaps, split_into_segments
from .clock import find_clock
from .columns import find_columns
from .devices import Hints, find_hints
from .inferred import Inferred
from .layout import find_layout
from .names import units_in
from .options import DPS_PER, SECONDS_PER, SEPARATORS, UNITS_PER_G, Options, Overrides
from .rows import RowParser, Samples
from .source import Source
from .timeline import Timeline
from .units import find_scale, gravity_level, guess_gyro_units, is_about_one

HEAD_SAMPLES = 1_000_000
"""Inference sees this many samples, or a few more."""
_TOO_SHORT_S = 2.0
_LOW_RATE_HZ = 9.5
_MAX_G = 400.0


@dataclass(frozen=True, eq=False)
class Reading:
    """A file's motion, with time in seconds from its first sample."""

    trace: Trace
    inferred: Inferred
    step_times_s: Floats | None = None
    """The times at which a column named `annotation` is 1."""


def read_signal(path: str | Path, **overrides: Unpack[Overrides]) -> Reading:
    """Read a whole file, warning of anything doubtful. For one of many days, see `SignalFile.chunks`."""
    reading = SignalFile(path, **overrides).read()
    for warning in reading.inferred.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return reading


class SignalFile:
    """A file whose start has been understood. Call `read` or `chunks`, once; `inferred` has the warnings."""

    def __init__(self, path: str | Path, **overrides: Unpack[Overrides]) -> None:
        self.path = Path(path)
        self._options = Options.checked(overrides)
        self._warnings: list[str] = []
        self._is_used = False
        with self._named_errors():
            hints = self._open()
            self._infer(hints)

    def read(self) -> Reading:
        with self._named_errors():
            samples = Samples.joined(list(self._batches()))
            trace = Trace(tuple(split_into_segments(samples.time, samples.values)), self.inferred.has_gravity)
            self._finish((s.rate_hz, s.duration_s, True) for s in trace.segments)
        is_marked = self._columns.annotation is not None and not self._timeline.backward_jumps
        return Reading(trace, self.inferred, samples.time[samples.annotation == 1] if is_marked else None)

    def chunks(self, chunk_s: float = CHUNK_S) -> Iterator[Chunk]:
        """The signal in the leaderboard's chunks, in bounded memory."""
        sizes = []
        with self._named_errors():
            stretches = split_at_gaps((batch.time, batch.values) for batch in self._batches())
            segments = stretches if self.is_long else map(Stretch.whole, stretches)
            for chunk in split_into_chunks(segments, chunk_s, shortest_s=0):
                start_s, stop_s = chunk.own_span_s
                sizes.append((chunk.segment.rate_hz, stop_s - start_s, math.isinf(chunk.keep_from_s)))
                if chunk.segment.duration_s >= MIN_SEGMENT_S:
                    yield chunk
            self._finish(sizes)

    @property
    def first_stamp_s(self) -> float:
        """The first sample's place on the file's own clock, once the file has been read."""
        return self._clock.origin * SECONDS_PER[self._clock.units or "s"] + (self._timeline.origin_s or 0.0)

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except (StepbenchError, OSError) as error:
            raise StepbenchError(f"Cannot read {self.path}: {getattr(error, 'strerror', error)}") from None

    def _open(self) -> Hints:
        """Find the table, and parse its first rows."""
        options = self._options
        self._source = Source(self.path, options.encoding, options.sheet)
        blocks = _without_lines(self._source.blocks(), options.skip_rows or 0)
        start = b"".join(itertools.islice(blocks, 2))
        self._layout = layout = find_layout(start, options)
        self._columns = find_columns(layout, options, self._warnings)
        hints = find_hints(layout, self._columns)
        first_line = (options.skip_rows or 0) + layout.first_line
        self._parser = RowParser(layout, self._columns, options.date_order or hints.date_order, first_line)
        self._rest = map(
            self._parser.parse, _without_lines(itertools.chain([start], blocks), layout.first_line)
        )
        parts: list[Samples] = []
        while sum(map(len, parts)) < HEAD_SAMPLES and (part := next(self._rest, None)) is not None:
            parts.append(part)
        self._head = Samples.joined(parts)
        self.is_long = len(self._head) >= HEAD_SAMPLES
        ticks = np.diff(self._head.time)
        if (ticks < 0).sum() > 20 * (ticks > 0).sum() and not (self.is_long or self._columns.packed):
            self._head = self._head[::-1]
            self._warnings.append("the rows run from the newest to the oldest, and were turned round.")
        return hints

    def _infer(self, hints: Hints) -> None:
        options, columns, label = self._options, self._columns, self._layout.label
        values = self._head.values[np.isfinite(self._head.values[:, :3]).all(axis=1)]
        if not len(values):
            raise StepbenchError(
                f"no row has numbers in {', '.join(map(label, columns.acc))}. See --columns."
            )
        time_units = None if columns.time is None else units_in(label(columns.time), SECONDS_PER)
        if columns.time_is_text:
            options, time_units = replace(options, time_units=None), "s"
        stamped = None if columns.time is None else self._head
        self._clock = clock = find_clock(stamped, options, time_units, hints.rate_hz, self._warnings)
        self._timeline = Timeline(clock)
        named_units = units_in(label(columns.acc[0]), UNITS_PER_G) or hints.units
        self._scale = scale = find_scale(values[:, :3], clock.rate_hz, options, named_units, self._warnings)
        if columns.is_guess and options.units is None and scale.per_g > UNITS_PER_G["m/s2"]:
            raise StepbenchError(
                f"neither the names nor the values show that {', '.join(map(label, columns.acc))} are "
                "acceleration. Give --columns or --units; or, if commas are also the decimal marks, export "
                "it with semicolons."
            )
        gyro_units = self._gyro_units(values, hints) if columns.gyro else None
        divisors = [scale.per_g] * 3 + ([1 / DPS_PER[gyro_units]] * 3 if gyro_units else [])
        self._divisors = np.array(divisors, dtype=np.float32)
        self.inferred = Inferred(
            format=self._describe_format(hints),
            columns=tuple(map(label, columns.acc)),
            time_column=label(columns.time) if clock.units and columns.time is not None else None,
            time_units="dates or times of day" if clock.units and columns.time_is_text else clock.units,
            gyro_columns=tuple(map(label, columns.gyro)) if gyro_units else (),
            gyro_units=gyro_units,
            units=scale.units,
            units_basis=scale.basis,
            has_gravity=scale.has_gravity,
            rate_hz=clock.rate_hz,
            warnings=self._warnings,
        )

    def _gyro_units(self, values: Floats, hints: Hints) -> str | None:
        """None if the gyroscope is of no use."""
        complete = values[np.isfinite(values).all(axis=1)]
        if len(complete) < 0.99 * len(values):
            self._warnings.append("the gyroscope is missing from many rows, and was left out.")
            return None
        return (
            self._options.gyro_units
            or units_in(self._layout.label(self._columns.gyro[0]), DPS_PER)
            or hints.gyro_units
            or guess_gyro_units(complete[:, 3:], complete[:, :3] / self._scale.per_g, self._warnings)
        )

    def _describe_format(self, hints: Hints) -> str:
        layout, source = self._layout, self._source
        separator = next(name for name, mark in SEPARATORS.items() if mark == layout.dialect.separator)
        parts = [
            hints.device,
            source.format,
            source.encoding,
            f"{separator}-separated" if source.format in ("text", "gzip") else None,
            "decimal commas" if self._columns.decimal == "," else None,
            "several samples to a row" if self._columns.packed else None,
            None if layout.names else "no header",
            f"data from line {(self._options.skip_rows or 0) + layout.first_line + 1}",
        ]
        return ", ".join(filter(None, parts))

    def _batches(self) -> Iterator[Samples]:
        if self._is_used:
            raise RuntimeError("a SignalFile can be read only once")
        self._is_used = True
        is_empty, has_warned = True, False
        for batch in self._timeline.timed(self._in_g()):
            if self._scale.has_gravity and self._options.units is None and not has_warned:
                has_warned = self._warn_of_changed_scale(batch)
            is_empty = False
            yield batch
        if is_empty:
            raise StepbenchError(
                f"no row has a time and three axes within ±{_MAX_G:g} g. "
                "See --columns, --time-column and --units."
            )

    def _in_g(self) -> Iterator[Samples]:
        head, self._head = self._head, self._head[:0]
        for batch in itertools.chain([head], self._rest):
            values = batch.values[:, : len(self._divisors)]
            values = values if (self._divisors == 1).all() else values / self._divisors
            # Values like -9999 stand for a missing sample.
            if (is_impossible := np.abs(values[:, :3]) > _MAX_G).any():
                values = np.where(is_impossible.any(axis=1, keepdims=True), np.nan, values)
            yield Samples(batch.time, values, batch.annotation)

    def _warn_of_changed_scale(self, batch: Samples) -> bool:
        """Files get joined end to end, and their units do not always agree."""
        rate_hz = self._clock.rate_hz
        length = round(10 * rate_hz)
        for first in np.unique(np.linspace(0, max(0, len(batch) - length), 4).astype(int)):
            level = gravity_level(batch.values[first : first + length, :3], rate_hz)
            if level is not None and not is_about_one(level**0.4):
                self._warnings.append(
                    f"gravity measures {level:.3g} g at {batch.time[first]:.0f} s. If the units change "
                    "within the file, the count is wrong: split the file there."
                )
                return True
        return False

    def _finish(self, sizes: Iterable[tuple[float, float, bool]]) -> None:
        """Tally from each part's rate, duration, and whether it starts a segment."""
        inferred, timeline = self.inferred, self._timeline
        rates_hz, durations_s, starts = np.array(list(sizes), dtype=np.float64).reshape(-1, 3).T
        inferred.samples, inferred.dropped_samples = timeline.samples, timeline.incomplete + timeline.copies
        inferred.segments, inferred.duration_s = int(starts.sum()), float(durations_s.sum())
        if len(rates_hz):
            inferred.rate_hz = float(rates_hz[durations_s.argmax()])
        self._warnings.extend(timeline.warnings(self._parser.first_fault, packed=self._columns.packed))
        cure = "If the sampling was in fact even, give --time-column none and --rate."
        if inferred.segments > 10 and durations_s.max() < 1:
            raise StepbenchError(f"its time column breaks it into pieces of under a second. {cure}")
        if inferred.duration_s < _TOO_SHORT_S:
            self._warnings.append(f"the signal is too short to count steps in: {inferred.duration_s:.2f} s.")
        elif (short_s := durations_s[durations_s < _TOO_SHORT_S].sum()) > 0.05 * inferred.duration_s:
            self._warnings.append(
                f"{short_s / inferred.duration_s:.0%} of the signal lies in segments too short to count "
                f"steps in. {cure}"
            )
        if inferred.rate_hz < _LOW_RATE_HZ:
            self._warnings.append(f"{inferred.rate_hz:.3g} Hz is too low a rate to show quick steps.")


def _without_lines(blocks: Iterable[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        if count:
            *skipped, block = block.split(b"\n", count)
            count -= len(skipped)
        if block:
            yield block
