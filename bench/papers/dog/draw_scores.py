"""What the collar's methods report for each gait, and for the real dog."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from ....reports.figure import ReportFigure, new_figure
from ....reports.style import GREY, look, styled
from ..sheet import legend_below

_CWT = look("cwt")["color"]
_TUNED = "Values that the source leaves open were chosen on this dataset."
_SOURCES = {
    "true": ("true", {"color": GREY}),
    "counted": ("cwt, while truly at this gait", {"color": _CWT}),
    "reported": ("cwt, filed under this gait", {"facecolor": "white", "edgecolor": _CWT, "hatch": "////"}),
}


def _bars(axes: Axes, values: "pd.Series[float]", number: int, of: int, **style: object) -> None:
    width = 0.84 / of
    x = np.arange(len(values)) + width * (number - (of - 1) / 2)
    bars = axes.bar(x, values, 0.92 * width, **style)  # type: ignore[arg-type]
    axes.bar_label(bars, fmt="{:,.0f}", fontsize=7.5, padding=2)
    axes.set_xticks(range(len(values)), list(values.index))
    axes.margins(y=0.1)


@styled()
def gait_totals(totals: pd.DataFrame, dataset: str, origin: str) -> ReportFigure:
    """`totals` has a row for each `gait`, and such of the columns of `dog_board.gait_totals` as are known."""
    sources = [source for source in _SOURCES if f"{source}_footfalls" in totals]
    counts = ("footfalls", "strides")
    shown = totals.loc[totals["gait"] != "quiet", ["gait", *(f"{s}_{c}" for s in sources for c in counts)]]
    figure = new_figure("Footfalls and strides for each gait", origin, 4.4)
    panels = list(figure.subplots(2, sharex=True))
    for axes, count in zip(panels, counts, strict=True):
        for number, source in enumerate(sources):
            label, style = _SOURCES[source]
            _bars(
                axes, shown.set_index("gait")[f"{source}_{count}"], number, len(sources), label=label, **style
            )
        axes.set_ylabel(f"{count.capitalize()} (count)")
    legend_below(*panels)
    truth = (
        "The solid and hatched bars of cwt differ where it names the gait wrongly."
        if "true" in sources
        else "Nobody counted this dog's steps, so there is no truth to set beside them."
    )
    caption = f"Totals over all the recordings. {truth} {_TUNED} {origin}."
    return ReportFigure(f"dog_gait_totals_{dataset}", figure, shown, caption)


@styled()
def gait_confusion(seconds: pd.DataFrame, dataset: str, origin: str, row_label: str) -> ReportFigure:
    shares_pct = 100 * seconds.div(seconds.sum(axis="columns"), axis="index").to_numpy()
    figure = new_figure("The gait that cwt reports", origin, 0.8 + 0.55 * len(seconds))
    axes = figure.add_subplot()
    # With few levels, the colour bar stays a vector in the PDF.
    cells = axes.pcolormesh(
        shares_pct, cmap=colormaps["Blues"].resampled(20), vmin=0, vmax=100, edgecolors="white"
    )
    for (row, column), share_pct in np.ndenumerate(shares_pct):
        text = f"{share_pct:.0f}%\n{seconds.to_numpy()[row, column]:,.0f} s"
        axes.text(
            column + 0.5, row + 0.5, text, ha="center", va="center", color="w" if share_pct > 60 else "k"
        )
    axes.set_xticks(np.arange(seconds.shape[1]) + 0.5, list(seconds.columns))
    axes.set_yticks(np.arange(len(seconds)) + 0.5, list(seconds.index))
    axes.set(xlabel="Reported gait", ylabel=row_label, ylim=(len(seconds), 0))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.colorbar(cells, label="Share of the row's time (%)")
    caption = f"Time by the gait that the published rules name. Quiet counts no steps. {_TUNED} {origin}."
    return ReportFigure(
        f"dog_gait_confusion_{dataset}", figure, seconds.add_suffix("_s").reset_index(), caption
    )
