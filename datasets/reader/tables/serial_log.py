"""What a microcontroller prints, as CSV: `AcX = 12 | AcY = ...`, `(0.1, 0.2, 9.8)`, `10:00:00.020 -> ...`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..stream import Notes
from .names import find_axes, sensor_in
from .text import decode

_NUMBER = r"(?<![\w^.])[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
# The monitors of Arduino and PlatformIO put this before each line.
_STAMP = r"(\d\d?:\d\d:\d\d[.:]\d+) ?-?> ?"
_LABEL = re.compile(r"[^\W\d].*(?<!T\d\d)[:=] ?[(\[]?$")
_UNITS_AND_LABEL = re.compile(r"[)\] ]*(?:(m/s\^?[2²]|rad/s|deg/s|dps|m?g|ms)\b(?! ?[:=]))?(.*)")
_MAX_NUMBERS = 30

_Shape = tuple[str, ...]
"""The text before, between and after the numbers of a line."""


def serial_log_as_csv(
    first_lines: list[bytes], blocks: Iterable[bytes], notes: Notes
) -> Iterator[bytes] | None:
    """None unless the lines are such a log. Of several kinds of line, the acceleration's is taken."""
    lines = [decode(line).strip() for line in first_lines if line.strip()]
    is_stamped = sum(bool(re.match(_STAMP, line)) for line in lines) > len(lines) / 2
    lines = [re.sub(f"^{_STAMP}", "", line) for line in lines]
    shapes = [
        tuple(part.strip() for part in re.split(_NUMBER, line, maxsplit=_MAX_NUMBERS)) for line in lines
    ]
    counts = Counter(shape for shape in shapes if 3 < len(shape) <= _MAX_NUMBERS)
    least = max(max(counts.values(), default=0) / 2, len(lines) / 10, 2)
    usual = [shape for shape, count in counts.items() if count > least]
    if not usual or not (is_stamped or all(map(_is_printed, usual))):
        return None
    shape = next((shape for shape in usual if find_axes(_names(shape), "acc")), usual[0])
    names, first = _names(shape), shapes.index(shape)
    above = (re.split(r"\s*[,;\t|]\s*", line) for line in lines[:first] if not re.search(r"[:=]", line))
    header = next((cells for cells in above if find_axes(cells, "acc")), [])
    if header and not is_stamped and not all(names) and shape[0] not in ("(", "["):
        return None
    if not all(names):
        names = header if len(header) == len(names) else []
    pattern = f"({_NUMBER})".join(rf"[ \t]*{re.escape(part)}[ \t]*" for part in shape)
    pattern = f"^{_STAMP if is_stamped else ''}{pattern}$"
    names = ["time", *names] if is_stamped and names else names
    return _rewritten(blocks, re.compile(pattern, re.MULTILINE), names, lines[first], notes)


def _is_printed(shape: _Shape) -> bool:
    is_tuple = shape[0] + shape[-1] in ("()", "[]") and set(shape[1:-1]) <= {",", ""}
    return is_tuple or bool(_LABEL.search(shape[0])) or sum(bool(_LABEL.search(part)) for part in shape) >= 3


def _names(shape: _Shape) -> list[str]:
    """`Accel X: 1, Y: 2, Z: 3 g` and `Accel: (1, 2, 3) g` both give `Accel X (g)` and so on."""
    parts = [_UNITS_AND_LABEL.findall(part)[0] for part in shape]
    units = [unit for unit, _ in parts[1:]]
    names = [re.sub(r'[,;|:="]', " ", label).strip("([ \t") for _, label in parts[:-1]]
    for first in range(len(names) - 2):
        label, *others = (name.lower() for name in names[first : first + 3])
        if others == ["y", "z"] or (others == ["", ""] and sensor_in(label)):
            sensor = re.sub(r"(?i)x$", "", names[first]) if others[0] else names[first]
            names[first : first + 3] = [f"{sensor} {axis}".strip() for axis in "xyz"]
    for first in range(len(names) - 2):
        if not any(units[first : first + 2]) and re.search(r"(?i)z$", names[first + 2]):
            units[first : first + 2] = [units[first + 2]] * 2
    return [f"{name} ({unit})" if name and unit else name for name, unit in zip(names, units, strict=True)]


def _rewritten(
    blocks: Iterable[bytes], pattern: re.Pattern[str], names: list[str], example: str, notes: Notes
) -> Iterator[bytes]:
    header, others = [names] if names else [], 0
    for block in blocks:
        text = decode(block)
        rows = pattern.findall(text)
        others += len(re.findall(r"(?m)^.*\S", text)) - len(rows)
        yield "".join(",".join(row) + "\n" for row in (*header, *rows)).encode()
        header = []
    if others:
        notes.warnings.append(f"passed over {others:,} of its lines, which are not like {example[:60]!r}.")
