"""Naming the points of a scatter plot without overlaps."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from .style import GREY

# Diagonals come first, to keep clear of error bars.
_DIRECTIONS = ((0.7, 0.4), (0.7, -0.4), (-0.7, 0.4), (-0.7, -0.4), (1, 0), (-1, 0), (0, 1), (0, -1))
_DISTANCES_PT = (6, 14, 24, 36, 50, 70, 95)


def label_points(axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
    """Give each name the nearest free place, with a line to its point if that is far. Limits must be set."""
    pixels_per_pt = axes.figure.dpi / 72
    centres = axes.transData.transform(points)
    markers = [Bbox([centre, centre]).padded(4 * pixels_per_pt) for centre in centres]
    taken: list[Bbox] = []
    crowding = (np.linalg.norm(centres[:, None] - centres, axis=2) < 40 * pixels_per_pt).sum(axis=1)
    for number in np.argsort(-crowding, kind="stable"):
        label = axes.annotate(names[number], points[number], (0, 0), textcoords="offset points", fontsize=8)
        size = np.asarray(label.get_window_extent().size)
        label.remove()
        others = [*markers[:number], *markers[number + 1 :]]
        places = []
        for distance_pt in _DISTANCES_PT:
            for direction in np.array(_DIRECTIONS):
                anchor = centres[number] + direction * distance_pt * pixels_per_pt
                corner = anchor + (np.sign(direction) - 1) * size / 2
                box, line = Bbox([corner, corner + size]), np.linspace(centres[number], anchor, 12)
                is_outside = not (axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max))
                crossings = sum(other.count_contains(line) > 0 for other in taken)
                clashes = 2 * (box.count_overlaps([*others, *taken]) + is_outside) + crossings
                # Without a line, a name is read as that of the nearest point.
                gaps = np.linalg.norm(centres - centres.clip(box.min, box.max), axis=1)
                clashes += 2 * (distance_pt == _DISTANCES_PT[0] and gaps.min() < gaps[number])
                places.append((clashes, distance_pt, box, line))
            if min(place[0] for place in places) == 0:
                break
        _, distance_pt, box, line = min(places, key=lambda place: place[:2])
        offset_pt = (box.min + size / 2 - centres[number]) / pixels_per_pt
        axes.annotate(
            names[number],
            points[number],
            offset_pt,
            textcoords="offset points",
            fontsize=8,
            ha="center",
            va="center",
        )
        taken.append(box.padded(pixels_per_pt))
        if distance_pt > _DISTANCES_PT[0]:
            axes.plot(
                *axes.transData.inverted().transform(line[[0, -1]]).T, color=GREY, linewidth=0.5, zorder=1
            )
            taken.extend(Bbox([spot, spot]).padded(1) for spot in line[3:])
