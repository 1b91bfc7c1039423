"""The claims table, in forms that leave room for sentences."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...reports.score_tables import TUNED_MARK, records
from ...reports.table import MISSING, Table, number
from ...reports.text import latex

_HEADER = ("Claim and rule", "Data", "Our figure", "95% interval", "Verdict")
_LATEX_WIDTHS = (0.4, 0.2, 0.12, 0.15, 0.13)
_TEXT_WIDTH = 110
_NOTES = (
    "A claim holds if the whole 95% interval, by subject bootstrap, meets its rule, and does not hold if "
    "none of it does. An interval that spans the limit cannot decide. With too few subjects for an "
    "interval, the figure alone decides, and the verdict speaks only for those recordings. One instance "
    "refutes a rule of 0.",
    "Verdicts are on our implementations and on stand-in data: the authors' recordings are not public. "
    "Where a source gives no number, the limit is ours.",
    "RMSE is in steps, with each walk scaled to 50. Points are percentage points. Clemson has no speeds, "
    "so 88 and 95 steps/min stand for 3 and 3.5 km/h.",
    f"{TUNED_MARK} Values that the source leaves open were chosen on this dataset.",
)


@dataclass(frozen=True)
class ClaimsTable(Table):
    """A row whose first cell is empty belongs to the claim above it."""

    def to_text(self) -> str:
        lines = [self.title, "=" * len(self.title)]
        for claim, data, figure, interval, verdict in self.rows:
            if claim:
                lines += ["", textwrap.fill(claim, _TEXT_WIDTH)]
            found = figure if interval == MISSING else f"{figure} ({interval})"
            grounds = found if data == MISSING else f"{found}; {data}"
            lines.append(textwrap.fill(f"  {verdict:23}{grounds}", _TEXT_WIDTH, subsequent_indent=" " * 25))
        notes = [textwrap.fill(note, _TEXT_WIDTH) for note in self.notes]
        return "\n".join([*lines, *([""] if notes else []), *notes])

    def to_latex(self) -> str:
        """Each claim is a tabular of its own, so that pages can break between them with no package."""
        columns = "".join(rf"p{{\dimexpr{width}\linewidth-2\tabcolsep}}" for width in _LATEX_WIDTHS)

        def tabular(rows: Sequence[Sequence[str]]) -> str:
            lines = (" & ".join(rf"\raggedright {latex(cell)}" for cell in row) for row in rows)
            body = "".join(f"{line}\\tabularnewline\n" for line in lines)
            return f"\\noindent\\begin{{tabular}}{{{columns}}}\\hline\n{body}\\end{{tabular}}\\par"

        claims: list[list[Sequence[str]]] = []
        for row in self.rows:
            claims += [[]] if row[0] else []
            claims[-1].append(row)
        return "\n".join(
            [
                rf"\subsection*{{{latex(self.title)}}}",
                r"{\scriptsize\renewcommand{\arraystretch}{1.3}",
                tabular([self.header]) + r"\nopagebreak",
                *map(tabular, claims),
                *(rf"\smallskip\noindent {latex(note)}\par" for note in self.notes),
                "}\n",
            ]
        )


def claims_tables(claims: pd.DataFrame) -> list[Table]:
    """One table for each source. The last one carries the notes."""
    sources = list(claims["source"].unique())
    return [
        ClaimsTable(
            f"Claims: {source[0].lower()}{source[1:]}",
            _HEADER,
            _rows(claims[claims["source"] == source]),
            _NOTES if source == sources[-1] else (),
            text_columns=(0, 1, 2, 3, 4),
        )
        for source in sources
    ]


def _rows(claims: pd.DataFrame) -> list[list[str]]:
    rows = []
    for row, is_repeat in zip(records(claims), claims["claim"].duplicated(), strict=True):
        stated = row.claim if pd.isna(row.rule) else f"{row.claim} Rule: {row.rule}."
        rows.append(["" if is_repeat else stated, _data(row), *_finding(row), row.verdict])
    return rows


def _data(row: Any) -> str:
    if pd.isna(row.data):
        return MISSING
    mark = f" {TUNED_MARK}" if pd.notna(row.tuned_here) and row.tuned_here else ""
    return f"{'SIMULATED' if row.simulated else 'real'}: {row.data}{mark}"


def _finding(row: Any) -> tuple[str, str]:
    if pd.isna(row.figure):
        return row.remark, MISSING
    size = abs(row.figure)
    decimals = 3 if row.unit == "g" else 0 if size >= 100 else 2 if 0 < size < 2 else 1
    figure = f"{number(row.figure, decimals)}{'' if row.unit == '%' else ' '}{row.unit}"
    if pd.isna(row.low):
        return figure, row.remark
    interval = f"{number(row.low, decimals)} to {number(row.high, decimals)}"
    return figure, interval if pd.isna(row.remark) else f"{interval}, which spans the limit"
