"""Numbers as people and spreadsheets write them, alone or packed into one cell."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([,. '’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_PLAIN = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")


def is_missing(text: str) -> bool:
    return text.strip().lower() in _MISSING


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip().removesuffix(";").replace("−", "-").replace("–", "-")
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text.endswith("-") else text


def could_be_thousands(text: str) -> bool:
    """Whether this is like 1,234, which is a different number in different countries."""
    return bool(_EITHER_WAY.fullmatch(_tidy(text)))


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The number, or None. `decimal` settles only what could be read either way."""
    if decimal == "." and "_" not in text:
        try:
            return float(text)
        except ValueError:
            pass
    text = _tidy(text)
    if _EITHER_WAY.fullmatch(text):
        return float(text.replace(",", ".") if decimal in text else re.sub("[.,]", "", text))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of these cells show beyond doubt, if any does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if marks and not could_be_thousands(cell) and parse_number(cell) is not None:
            is_grouping = marks.count(marks[-1]) > 1
            votes[{".": ",", ",": "."}[marks[-1]] if is_grouping else marks[-1]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def column_decimal_mark(cells: Sequence[str]) -> str:
    """The decimal mark of a column in which thousands are unlikely."""
    return decimal_mark(cells) or ("," if any("," in cell for cell in cells) else ".")


def parse_list(text: str) -> list[float] | None:
    """The samples of a packed cell, such as `[0.1, 0.2]`, `0.1 0.2` or `0,1;0,2`; None if it is no list."""
    inner = re.sub(r"(np\.)?(array|float\d+|int\d+)\(|[\[\](){}\"']", "", text).strip(" ,;|\n")
    separator = r"\s*[;|]\s*" if re.search("[;|]", inner) else r"\s*,\s+" if ", " in inner else r"\s+|\Z"
    items = [item for item in re.split(separator, inner) if item]
    if len(items) == 1:
        items = inner.split(",")
    values = [math.nan if is_missing(item) else parse_number(item.replace(",", ".")) for item in items]
    numbers = [value for value in values if value is not None]
    return numbers if items and len(numbers) == len(values) else None


def is_packed(text: str) -> bool:
    return parse_number(text) is None and len(parse_list(text) or ()) > 1
