"""What a user can state about a file, in place of what the reader would infer."""

import codecs
import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import TypedDict

from .._support.errors import StepbenchError
from ..signal import STANDARD_GRAVITY_M_S2
from .numbers import parse_number

UNITS_PER_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY_M_S2, "mg": 1000.0}
SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86400.0}
DPS_PER = {"deg/s": 1.0, "rad/s": 180 / math.pi, "mdeg/s": 1e-3}
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
MIN_RATE_HZ, MAX_RATE_HZ = 4.0, 10_000.0

_SPELLINGS = {
    "g": "gs|gn|gforce",
    "m/s2": "m/s/s|m/sec2|ms-?2|mps2|m/s\\*s",
    "mg": "millig",
    "s": "secs?|seconds?",
    "ms": "msecs?|millis|milliseconds?",
    "us": "μs|usecs?|micros|microseconds?",
    "ns": "nsecs?|nanos|nanoseconds?",
    "min": "minutes?",
    "deg/s": "dps|°/s(ec)?|deg(rees?)?/s(ec)?|degs",
    "rad/s": "rads|radps|rad(ians?)?/s(ec)?",
    "mdeg/s": "mdps",
    "yes": "true|1|y",
    "no": "false|0|n",
}


class Overrides(TypedDict, total=False):
    """Keyword arguments of the readers. Each is also a flag of `stepbench count` and a manifest column."""

    rate_hz: float | str | None
    units: str | float | None
    columns: str | None
    time_column: str | None
    time_units: str | None
    date_order: str | None
    gyro_columns: str | None
    gyro_units: str | None
    gravity: bool | str | None
    separator: str | None
    decimal: str | None
    encoding: str | None
    skip_rows: int | str | None
    sheet: str | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked overrides. None leaves the matter to the reader."""

    rate_hz: float | None = None
    units: str | float | None = None
    columns: tuple[str, ...] | None = None
    time_column: str | None = None
    time_units: str | None = None
    date_order: str | None = None
    gyro_columns: tuple[str, ...] | None = None
    gyro_units: str | None = None
    gravity: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int | None = None
    sheet: str | None = None

    @classmethod
    def checked(cls, overrides: Overrides) -> "Options":
        values = {}
        for name, value in overrides.items():
            if name not in cls.__dataclass_fields__:
                raise TypeError(f"the reader has no option {name!r}")
            try:
                values[name] = None if value is None else parse_option(name, str(value))
            except ValueError as error:
                raise StepbenchError(f"{flag(name)}: {error}.") from None
        return cls(**values)  # type: ignore[arg-type]


def flag(option: str) -> str:
    return "--" + option.removesuffix("_hz").replace("_", "-")


def standard_spelling(text: str, choices: Collection[str]) -> str | None:
    """The one of `choices` that `text` is a spelling of, such as `m/s2` for `m/s²`."""
    plain = re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text).lower()).replace("−", "-")
    for choice in choices:
        if plain == choice or (choice in _SPELLINGS and re.fullmatch(_SPELLINGS[choice], plain)):
            return choice
    return None


def parse_option(name: str, text: str) -> object:
    """The value of an option. Raises ValueError, saying what is allowed."""
    match name:
        case "rate_hz":
            rate_hz = parse_number(text.lower().removesuffix("hz"))
            if rate_hz is None or not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
                raise ValueError(f"{text!r} is not a rate from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz")
            return rate_hz
        case "units":
            units = standard_spelling(text, UNITS_PER_G) or parse_number(text)
            if units is None or (isinstance(units, float) and not 1e-6 <= units <= 1e12):
                raise ValueError(f"{text!r} is not g, m/s2, mg or a positive number of counts per g")
            return units
        case "columns" | "gyro_columns":
            if name == "gyro_columns" and text.lower() == "none":
                return ()
            names = tuple(part.strip() for part in re.split("[,;]", text))
            if len(names) != 3 or len(set(names)) != 3:
                raise ValueError(f"{text!r} is not three different column names or numbers, such as 2,3,4")
            return names
        case "time_units":
            return _choice(text, SECONDS_PER)
        case "gyro_units":
            return _choice(text, DPS_PER)
        case "date_order":
            return _choice(text, ("dmy", "mdy"))
        case "gravity":
            return _choice(text, ("yes", "no")) == "yes"
        case "separator" | "decimal":
            marks = SEPARATORS if name == "separator" else DECIMAL_MARKS
            mark = text.replace("\\t", "\t")
            return mark if mark in marks.values() else marks[_choice(text, marks)]
        case "encoding":
            try:
                "".encode(text)
            except LookupError:
                raise ValueError(f"{text!r} is not a text encoding, such as utf-8 or cp1252") from None
            return codecs.lookup(text).name
        case "skip_rows":
            count = parse_number(text)
            if count is None or not (count >= 0 and count.is_integer()):
                raise ValueError(f"{text!r} is not a number of rows")
            return int(count)
    return text


def _choice(text: str, choices: Collection[str]) -> str:
    if found := standard_spelling(text, choices):
        return found
    raise ValueError(f"{text!r} is not one of {', '.join(choices)}")
