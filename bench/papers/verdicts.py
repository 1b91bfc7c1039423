"""A claim, the rule that judges it, and the verdict that follows."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from .evidence import Evidence, Sample, value_and_interval

HOLDS, DOES_NOT_HOLD, UNTESTED = "holds", "does not hold", "cannot be tested here"
COLUMNS = (
    "source", "claim", "rule", "data", "simulated", "tuned_here", "figure", "low", "high", "unit", "verdict",
    "remark",
)  # fmt: skip

Draws: TypeAlias = "pd.Series[float]"


@dataclass(frozen=True)
class Limits:
    """Where a figure must lie for a claim to hold. The stated rule is worded from this."""

    low: float = -math.inf
    high: float = math.inf
    strict: bool = False

    def side(self, value: float) -> int:
        """-1 below the limits, 0 within them, and 1 above."""
        if value < self.low or (self.strict and value == self.low):
            return -1
        return int(value > self.high or (self.strict and value == self.high))

    def worded(self, unit: str) -> str:
        if self.low == self.high:
            return "0" if self.low == 0 else f"{self.low:g}{unit}"
        if math.isfinite(self.low) and math.isfinite(self.high):
            return f"{self.low:g} to {self.high:g}{unit}"
        words = ("above", "below") if self.strict else ("at least", "at most")
        word, limit = (words[0], self.low) if math.isfinite(self.low) else (words[1], self.high)
        return f"{word} {limit:g}{unit if limit else ''}"


NEGATIVE, POSITIVE, ZERO = Limits(high=0, strict=True), Limits(low=0, strict=True), Limits(0, 0)
# CTA-2056 asks this of consumer step counters. It stands in wherever a source gives no number.
TOLERANCE_PCT = 10
WITHIN_TOLERANCE = Limits(high=TOLERANCE_PCT)


@dataclass(frozen=True)
class Claim:
    """`measure` gives `figure`, in `unit`, on each of `samples`. `about` is the algorithm on trial."""

    text: str
    about: str
    figure: str
    unit: str
    limits: Limits
    measure: Callable[[Evidence], Draws]
    samples: Sequence[Sample]
    lacking: Mapping[Sample, str] = field(default_factory=dict)
    """Data on which a reader would expect a row, and why it can give no figure."""


@dataclass(frozen=True)
class Untestable:
    text: str
    reason: str


Claims: TypeAlias = Mapping[str, Sequence[Claim | Untestable]]
"""The claims of each source."""


def verdict(limits: Limits, figure: float, low: float, high: float) -> str:
    """The whole interval decides. The figure does if there is none, or if one instance can refute."""
    if math.isnan(figure):
        return UNTESTED
    by_figure = math.isnan(low) or limits == ZERO
    sides = {limits.side(value) for value in ([figure] if by_figure else [low, figure, high])}
    if len(sides) > 1:
        return UNTESTED
    return HOLDS if sides == {0} else DOES_NOT_HOLD


def judge(claims: Claims, evidence: Mapping[Sample, Evidence]) -> pd.DataFrame:
    """A row for each claim and sample, with `COLUMNS`."""
    rows = [
        {"source": source, "claim": claim.text} | row
        for source, listed in claims.items()
        for claim in listed
        for row in _rows(claim, evidence)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype({"simulated": "boolean", "tuned_here": "boolean"})


def _rows(claim: Claim | Untestable, evidence: Mapping[Sample, Evidence]) -> Iterator[dict[str, Any]]:
    if isinstance(claim, Untestable):
        yield {"verdict": UNTESTED, "remark": claim.reason}
        return
    rule = f"{claim.figure} is {claim.limits.worded(claim.unit)}"
    for sample in (*claim.samples, *claim.lacking):
        row = {"rule": rule, "data": sample.label, "simulated": sample.simulated, "unit": claim.unit.strip()}
        if sample in claim.lacking or sample not in evidence:
            yield row | {"verdict": UNTESTED, "remark": claim.lacking.get(sample, "not fetched")}
        else:
            yield row | _measured(claim, evidence[sample])


def _measured(claim: Claim, evidence: Evidence) -> dict[str, Any]:
    figure, low, high = value_and_interval(claim.measure(evidence))
    outcome = verdict(claim.limits, figure, low, high)
    remark: str | None
    if math.isnan(figure):
        remark = "the algorithm gave no figure"
    elif math.isnan(low):
        remark = "too few subjects"
    else:
        remark = "the interval spans the limit" if outcome == UNTESTED else None
    return {
        "figure": figure,
        "low": low,
        "high": high,
        "tuned_here": evidence.is_tuned(claim.about),
        "verdict": outcome,
        "remark": remark,
    }


def lowest(draws: pd.DataFrame) -> Draws:
    return draws.min(axis="columns", skipna=False)


def highest(draws: pd.DataFrame) -> Draws:
    return draws.max(axis="columns", skipna=False)


def counts_nothing(text: str, algorithm: str, query: str, samples: Sequence[Sample]) -> Claim:
    """The claim that an algorithm counts no step in the recordings that `query` picks."""
    return Claim(
        text,
        algorithm,
        "the rate of false steps",
        " steps/h",
        ZERO,
        lambda evidence: evidence.where(query).false_steps_per_h()[algorithm],
        samples,
    )
