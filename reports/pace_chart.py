"""The heat map of position by pace."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from .boards import PositionByPace
from .figure import ReportFigure, new_figure
from .pace_tables import SHADES, UNCERTAIN, cell_lines, pace_notes, shade
from .style import BLACK, GREY, PALE, short, styled

_ROW_IN, _HEADER_IN, _LEGEND_IN = 0.38, 0.55, 0.35
_STRIPES: dict[str, Any] = {"hatch": "///", "edgecolor": "#ffffffa0", "linewidth": 0}


@styled()
def pace_heat_map(grid: PositionByPace) -> ReportFigure:
    rows = grid.rows
    title = "The best counter and its MAPE, by position and pace"
    figure = new_figure(title, grid.origin, _HEADER_IN + _ROW_IN * len(rows) + _LEGEND_IN, auto_layout=False)
    total_in = figure.get_figheight()
    axes = figure.add_axes((0.115, _LEGEND_IN / total_in, 0.875, _ROW_IN * len(rows) / total_in))
    shades = np.array([[shade(cell) for cell in cells] for cells in rows.values()], dtype=float)
    colours = ListedColormap(list(SHADES.values())).with_extremes(bad="#eeeeee")
    axes.pcolormesh(shades, cmap=colours, vmin=-0.5, vmax=len(SHADES) - 0.5, edgecolors="white", linewidth=1)
    for row, cells in enumerate(rows.values()):
        for column, cell in enumerate(cells):
            if cell.is_uncertain:
                axes.add_patch(Rectangle((column, row), 1, 1, fill=False, **_STRIPES))
            name, *facts = cell_lines(cell)
            text = "\n".join(filter(None, [short(name, 21), ", ".join(filter(None, facts))]))
            colour = BLACK if cell.walks else GREY
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", fontsize=7.5, color=colour)
    headings = ["\n".join([pace.capitalize(), *ranges]) for pace, ranges in grid.paces.items()]
    axes.set_xticks(np.arange(len(headings)) + 0.5, headings, fontsize=7.5)
    axes.set_yticks(np.arange(len(rows)) + 0.5, [short(position, 13) for position in rows])
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.invert_yaxis()
    patches = [Patch(color=colour, label=label) for label, colour in SHADES.items()]
    patches.append(Patch(facecolor=PALE, label=UNCERTAIN, **_STRIPES))
    figure.legend(handles=patches, loc="lower center", ncols=len(patches), columnspacing=1.2)
    caption = " ".join([f"{title}.", *pace_notes(grid), f"{grid.origin}."])
    return ReportFigure(f"{grid.board}_position_by_pace", figure, grid.frame, caption)
