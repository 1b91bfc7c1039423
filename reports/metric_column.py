"""How a metric is named and printed. `bench/scoring/metrics.py` lists the metrics."""

from dataclasses import dataclass
from typing import Any

from .table import interval, number


@dataclass(frozen=True)
class MetricColumn:
    column: str
    heading: str
    decimals: int = 1
    signed: bool = False
    interval_columns: tuple[str, str] | None = None
    group_title: str | None = None
    """The title of its tables by dataset, position and so on. Without one it has no such tables."""
    is_detail: bool = False
    """A detail is left out of the terminal's table."""

    def shown(self, row: Any) -> str:
        return number(getattr(row, self.column), self.decimals, signed=self.signed)

    def shown_interval(self, row: Any) -> str:
        low, high = (getattr(row, column) for column in self.interval_columns or ())
        return interval(low, high, self.decimals)
