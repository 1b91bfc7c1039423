"""Which columns hold the time, the acceleration and the gyroscope."""

import re
from dataclasses import dataclass
from itertools import pairwise

from .._support.errors import StepbenchError
from .dates import looks_like_stamp
from .layout import Layout
from .names import MAX_COLUMNS, find_axes, is_time_name, plain_name
from .numbers import could_be_thousands, decimal_mark, is_packed, parse_number
from .options import Options, flag


@dataclass(frozen=True)
class Columns:
    """Places in a row, counted from 0."""

    acc: tuple[int, ...]
    gyro: tuple[int, ...]
    time: int | None
    annotation: int | None
    time_is_text: bool
    packed: bool
    decimal: str
    time_decimal: str
    is_guess: bool
    """Whether the axes were picked by position although other choices were possible."""


def find_columns(layout: Layout, options: Options, warnings: list[str]) -> Columns:
    names = layout.names or []
    _refuse_other_data(layout, options)
    acc = _named(layout, "columns", options.columns) if options.columns else _one_sensor(layout)
    time = _time_column(layout, options, acc)
    gyro = next(iter(find_axes(names, "gyro")), ())
    if time is not None and not options.time_column and _is_doubtful_clock(layout, time):
        warnings.append(
            f"{layout.label(time)} keeps rising, so it was taken as the time. "
            "If it is not, give --time-column none and --rate."
        )
    doubts: list[str] = []
    if not acc:
        acc, gyro = _by_position(layout, time, doubts)
    warnings += doubts
    if options.gyro_columns is not None:
        gyro = _named(layout, "gyro_columns", options.gyro_columns)
    elif set(gyro) & set(acc) or (options.columns and len(find_axes(names, "gyro")) > 1):
        gyro = ()
    if len({*acc, *gyro, time}) != len(acc) + len(gyro) + 1:
        raise StepbenchError("one column has two uses. Check --columns, --gyro-columns and --time-column.")
    packed = _mostly([is_packed(cell) for cell in layout.column(acc[0])[:20]])
    cells = [cell for column in (*acc, *gyro) for cell in layout.column(column)[:200]]
    stamps = [] if time is None else layout.column(time)
    decimal = options.decimal or decimal_mark(cells) or decimal_mark(stamps)
    if decimal is None:
        _refuse_doubtful_marks(cells)
    annotation = [place for place, name in enumerate(names) if plain_name(name) == "annotation"]
    return Columns(
        acc=acc,
        gyro=gyro,
        time=time,
        annotation=annotation[0] if annotation and _numbers(layout, annotation[0]) and not packed else None,
        time_is_text=time is not None and _has_stamps(layout, time),
        packed=packed,
        decimal=decimal or ".",
        time_decimal=options.decimal or decimal_mark(stamps) or decimal or ".",
        is_guess=bool(doubts),
    )


def _refuse_doubtful_marks(cells: list[str]) -> None:
    """A point marks decimals, unless it stands among whole numbers, as in 987, 1.013, 1.040."""
    has_hundreds = any(re.fullmatch(r"-?\d{3}", cell) for cell in cells)
    for cell in cells:
        if could_be_thousands(cell) and ("," in cell or has_hundreds):
            raise StepbenchError(
                f"the mark in {cell} may stand for decimals or for thousands. "
                "Say which mark is the decimal one, with --decimal comma or --decimal point."
            )


def _mostly(votes: list[bool]) -> bool:
    return sum(votes) > len(votes) / 2


def _has_stamps(layout: Layout, column: int) -> bool:
    return _mostly([looks_like_stamp(cell) for cell in layout.column(column)[:20]])


def _numbers(layout: Layout, column: int) -> list[float]:
    """The numbers in a column, or none unless most of its cells are numbers."""
    cells = layout.column(column)
    decimal = decimal_mark(cells[:50]) or ("," if any("," in cell for cell in cells[:50]) else ".")
    numbers = [number for cell in cells if (number := parse_number(cell, decimal)) is not None]
    return numbers if len(numbers) > len(cells) / 2 else []


def _listing(layout: Layout) -> str:
    return ", ".join(layout.label(column)[:40] for column in range(min(len(layout.rows[0]), 30)))


def _refuse_other_data(layout: Layout, options: Options) -> None:
    names = [plain_name(name) for name in layout.names or ()]
    if "data table file" in layout.preamble.lower() or (not options.columns and "axis1" in names):
        raise StepbenchError(
            "it holds activity counts per epoch, not raw acceleration. Export the raw data from ActiLife."
        )
    for column, name in enumerate(names):
        if re.fullmatch(r"(sensor|device)(_?(type|name|id))?|type|subject(_?id)?|user|position", name):
            cells = layout.column(column)
            if sum(a != b for a, b in pairwise(cells)) > max(3, len(cells) / 20) > len(set(cells)) - 1:
                raise StepbenchError(
                    f"its rows alternate between sources (column {layout.label(column)}: "
                    f"{', '.join(sorted(set(cells))[:4])}). Save the rows of one accelerometer on their own."
                )


def _named(layout: Layout, option: str, wanted: tuple[str, ...]) -> tuple[int, ...]:
    names = [plain_name(name) for name in layout.names or ()]
    bare_names = [plain_name(re.sub(r"[(\[].*", "", name)) for name in layout.names or ()]
    found = []
    for name in wanted:
        if name.isdecimal() and 1 <= int(name) <= len(layout.rows[0]):
            found.append(int(name) - 1)
        elif holders := [known for known in (names, bare_names) if plain_name(name) in known]:
            found.append(holders[0].index(plain_name(name)))
        else:
            raise StepbenchError(
                f"it has no column {name!r}. Give {flag(option)} by name, or by number from 1. "
                f"The columns are: {_listing(layout)}."
            )
    return tuple(found)


def _one_sensor(layout: Layout) -> tuple[int, ...]:
    names = layout.names or []
    found = find_axes(names, "acc")
    if len(found) > 1:
        choices = " or ".join(",".join(str(column + 1) for column in axes) for axes in found)
        raise StepbenchError(
            f"several sets of columns could be the acceleration ({_listing(layout)}). "
            f"Choose one with --columns {choices}."
        )
    if not found and (find_axes(names, "gyro") or find_axes(names, "other")):
        raise StepbenchError(
            f"its columns ({_listing(layout)}) seem to be of another sensor than an accelerometer. "
            "If three of them are acceleration, name them with --columns."
        )
    return found[0] if found else ()


def _rising_share(numbers: list[float]) -> float:
    """The share of rows at which a column moves on, or 0 unless it nearly always goes the same way."""
    up, down = sum(b > a for a, b in pairwise(numbers)), sum(b < a for a, b in pairwise(numbers))
    return max(up, down) / (len(numbers) - 1) if max(up, down) > 8 * min(up, down) else 0.0


def _is_doubtful_clock(layout: Layout, column: int) -> bool:
    name = layout.names[column] if layout.names else ""
    return bool(name) and not is_time_name(name) and not _has_stamps(layout, column)


def _time_column(layout: Layout, options: Options, acc: tuple[int, ...]) -> int | None:
    """Of the columns that could be a clock, the one with the finest ticks."""
    if options.time_column:
        is_none = options.time_column.lower() == "none"
        return None if is_none else _named(layout, "time_column", (options.time_column,))[0]
    others = [column for column in range(min(len(layout.rows[0]), MAX_COLUMNS)) if column not in acc]
    numbers = {column: _numbers(layout, column) for column in others}
    has_spare_numbers = bool(acc) or sum(map(bool, numbers.values())) > 3
    ranks = {}
    for column in others:
        name = layout.names[column] if layout.names else ""
        if _has_stamps(layout, column):
            cells = layout.column(column)
            ranks[column] = (True, round(len(set(cells)) / len(cells), 1), True, False)
        elif numbers[column] and has_spare_numbers:
            share = _rising_share(numbers[column])
            counts_rows = _mostly([b - a == 1 for a, b in pairwise(numbers[column])])
            # The milliseconds within each second start again and again.
            starts_again = (
                sum(b < a for a, b in pairwise(numbers[column])) > 1 and max(numbers[column]) < 1000
            )
            if is_time_name(name):
                ranks[column] = (
                    True,
                    0.0 if starts_again else round(share, 1),
                    not counts_rows,
                    not starts_again,
                )
            elif share > 0.5 or (share and not column and not name):
                ranks[column] = (False, float(not counts_rows), True, True)
    return max(ranks, key=ranks.__getitem__, default=None)


def _by_position(
    layout: Layout, time: int | None, warnings: list[str]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Without names to go by, the first three columns that vary as a signal does."""
    numbers = {column: _numbers(layout, column) for column in range(min(len(layout.rows[0]), MAX_COLUMNS))}
    packed = [column for column in numbers if _mostly([is_packed(c) for c in layout.column(column)[:5]])]
    found = [column for column in packed or numbers if column != time and (packed or numbers[column])]
    if "geneactiv" in layout.preamble.lower() and len(found) >= 3:
        return tuple(found[:3]), ()
    spare = len(found) - 3
    if len(not_counters := [column for column in found if _rising_share(numbers[column]) < 0.9]) >= 3:
        found = not_counters
    if len(not_flags := [column for column in found if any(number % 1 for number in numbers[column])]) >= 3:
        found = not_flags
    if len(found) < 3 or (layout.names and len(found) > 3):
        raise StepbenchError(
            f"it is not clear which of its columns ({_listing(layout)}) are the three axes of acceleration. "
            "Name them with --columns X,Y,Z."
        )
    acc, gyro = tuple(found[:3]), tuple(found[3:]) if len(found) == 6 else ()
    if spare or layout.names:
        also = f", and {', '.join(map(layout.label, gyro))} as a gyroscope" if gyro else ""
        warnings.append(
            f"no column is named as acceleration, so {', '.join(map(layout.label, acc))} were taken as x, y, "
            f"z{also}. If that is wrong, give --columns{' and --gyro-columns' if gyro else ''}."
        )
    return acc, gyro
