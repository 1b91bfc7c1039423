"""The picture of a long recording's count: a row for each day, and a close-up with its steps."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from ..algorithms import Steps
from ..algorithms.dsp.bouts import runs
from .count_plot import STEP, UNSURE, UNSURE_LABEL, Sketch, draw_close_up, titled_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_DAYS = 62
_MINUTES = 24 * 60
_ROW_IN, _CLOSE_UP_IN = 0.62, 1.5
_NO_DATA: dict[str, Any] = {"facecolor": "white", "edgecolor": "#bbbbbb", "hatch": "////", "linewidth": 0}
_NOT_WORN: dict[str, Any] = {"facecolor": "#dddddd"}
_NOT_VALID = "#767676"


def days_figure(
    days: pd.DataFrame, minutes: pd.DataFrame, sketch: Sketch, steps: Steps, title: str
) -> "Figure":
    """`minutes` has a row for each minute of the `clock`, whose dates are the rows of `days`."""
    if len(days) > MAX_DAYS:
        title += f" (the first {MAX_DAYS} of {len(days)} days)"
    shown = min(len(days), MAX_DAYS)
    figure = titled_figure(title, _ROW_IN * shown + _CLOSE_UP_IN + 2)
    *rows, close_up = figure.subplots(shown + 1, height_ratios=[_ROW_IN] * shown + [_CLOSE_UP_IN])
    top = max(150, 1.05 * minutes["steps"].max())
    by_date = minutes.groupby(minutes["clock"].dt.normalize())
    for axes, (_, day), (_, own) in zip(rows, days.iterrows(), by_date, strict=False):
        _draw_day(axes, own, top)
        _label_day(axes, day)
        axes.tick_params(labelbottom=axes is rows[-1], labelsize=8)
    rows[0].set_title("Steps in each minute", loc="left")
    rows[-1].set_xlabel(
        "Hour of the day" if days["date"].notna().any() else "Hours from the start of the row"
    )
    keys = [Patch(**_NOT_WORN, label="not worn"), Patch(**_NO_DATA, label="no data")]
    if minutes["unsure_s"].sum():
        keys.insert(0, Patch(color=UNSURE, label=UNSURE_LABEL))
    rows[0].legend(
        handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0
    )
    draw_close_up(close_up, sketch, steps)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    close_up.ticklabel_format(useOffset=False, style="plain")
    close_up.set_xlabel("Seconds from the first sample")
    return figure


def _draw_day(axes: "Axes", minutes: pd.DataFrame, top: float) -> None:
    minute_of_day = 60 * minutes["clock"].dt.hour + minutes["clock"].dt.minute
    # The hour that comes twice in autumn shows the higher of its two values.
    day = minutes.groupby(minute_of_day)[["steps", "recorded_s", "worn_s", "unsure_s"]].max()
    day = day.reindex(range(_MINUTES)).fillna(0)
    for is_shaded, look in (
        (day["recorded_s"] == 0, _NO_DATA),
        (day["worn_s"] < day["recorded_s"] / 2, _NOT_WORN),
    ):
        bars = [(first / 60, (stop - first) / 60) for first, stop in runs(is_shaded.to_numpy())]
        axes.broken_barh(bars, (0, top), **look)
    edges_h = np.arange(_MINUTES + 1) / 60
    axes.stairs(top * day["unsure_s"] / 60, edges_h, fill=True, color=UNSURE)
    axes.stairs(day["steps"], edges_h, fill=True, color=STEP, linewidth=0.4)
    axes.set(xlim=(0, 24), ylim=(0, top), xticks=range(0, 25, 3), yticks=[0, 100])


def _label_day(axes: "Axes", day: "pd.Series[Any]") -> None:
    name = f"Day {day['day']}" if pd.isna(day["date"]) else f"{day['date']:%a}\n{day['date']:%Y-%m-%d}"
    axes.set_ylabel(name, rotation=0, ha="right", va="center", fontsize=9)
    text = day["note"]
    if pd.notna(day["steps"]):
        text = f"{day['steps']:,} steps\n" + (text or f"worn {day['worn_h']:.1f} h")
    colour = "black" if day["valid"] else _NOT_VALID
    axes.text(1.01, 0.5, text, transform=axes.transAxes, va="center", fontsize=9, color=colour)
