"""The metrics. A row here is a column of every leaderboard, in the files and on the page."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...reports.metric_column import MetricColumn
from .score_matrix import Estimate, ScoreMatrix


@dataclass(frozen=True)
class Metric(MetricColumn):
    measure: Callable[[ScoreMatrix], Estimate] = field(kw_only=True)


METRICS = (
    Metric(
        "mape_pct",
        "MAPE %",
        measure=ScoreMatrix.mape_pct,
        interval_columns=("mape_low_pct", "mape_high_pct"),
        group_title="MAPE (%)",
    ),
    Metric(
        "false_steps_per_h",
        "False steps/h",
        decimals=0,
        measure=ScoreMatrix.false_steps_per_h,
        interval_columns=("false_steps_low_per_h", "false_steps_high_per_h"),
        group_title="False steps per hour",
    ),
    Metric(
        "signed_error_pct",
        "Signed %",
        signed=True,
        measure=lambda matrix: matrix.mean(matrix.error_pct, resample=False),
        group_title="Signed error (%)",
    ),
    Metric("rmse_steps", "RMSE", measure=ScoreMatrix.rmse_steps, group_title="RMSE (steps)"),
)
