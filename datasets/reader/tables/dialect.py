"""Splitting lines of text into cells."""

import csv
import re
from dataclasses import dataclass

_BRACKETED = re.compile(rb"\[[^\[\]\n\"]*\]|\{[^{}\n\"]*\}|\([-+\d. eE]*[,;][-+\d.,; eE]*\)")
_DATE_THEN_TIME = re.compile(rb"(?<=\d[-/.]\d\d) (?=\d\d?:\d\d)|(?<=[/.]\d{4}) (?=\d\d?:\d\d)")


@dataclass(frozen=True)
class Dialect:
    """A `separator` of one space stands for any run of spaces and tabs."""

    separator: str
    bare_lists: bool = False
    """Whether lists in brackets lack the quotes that would protect their separators."""

    def prepared(self, block: bytes) -> bytes:
        """The block as CSV with single separators."""
        if self.bare_lists:
            block = _BRACKETED.sub(rb'"\g<0>"', block)
        if self.separator == " ":
            block = _DATE_THEN_TIME.sub(b"T", block) if b":" in block else block
            block = block.replace(b"\t", b" ").replace(b" (", b"(").replace(b"# ", b"#")
            while b"  " in block:
                block = block.replace(b"  ", b" ")
            block = block.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
        return block

    def records(self, text: str) -> list[tuple[int, list[str]]]:
        """Each record's first line, counted from 0, and its cells without padding."""
        lines = text.removesuffix("\n").split("\n")
        found: list[tuple[int, list[str]]] = []
        number = 0
        while number < len(lines):
            cells, length = self._record_at(lines, number)
            found.append((number, [cell.strip() for cell in cells]))
            number += length
        return found

    def _record_at(self, lines: list[str], number: int) -> tuple[list[str], int]:
        line = lines[number]
        if '"' not in line:
            return line.split(self.separator), 1
        # Strict, and only a few lines ahead: a stray quote must not swallow the rows that follow it.
        ahead = (f"{line}\n" for line in lines[number : number + 50])
        reader = csv.reader(ahead, delimiter=self.separator, skipinitialspace=True, strict=True)
        try:
            return next(reader), reader.line_num
        except csv.Error:
            pass
        try:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True)), 1
        except csv.Error:
            return line.split(self.separator), 1


def has_bare_lists(block: bytes) -> bool:
    return len(re.findall(rb"(?m)(?:^|[,;\t|]) ?[\[({] ?[-+]?[\d.]+ ?[,;]", block)) >= 3


def is_blank_or_comment(cells: list[str]) -> bool:
    return not any(cells) or bool(re.match(r"#(?![A-Z/0]+[!?]?$)|//|%|```", cells[0]))


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last one that holds anything."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width
