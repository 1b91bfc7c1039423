import numpy as np
import pytest

from stepbench.reports.figure import new_figure
from stepbench.reports.point_labels import label_points


@pytest.mark.parametrize("seed", range(6))
def test_a_name_without_a_line_is_nearest_to_its_own_point(seed):
    axes = new_figure("", "", 4, auto_layout=False).add_subplot()
    axes.set(xlim=(0, 1), ylim=(0, 1))
    points, names = np.random.default_rng(seed).uniform(0.4, 0.6, (8, 2)), [f"name {n}" for n in range(8)]
    label_points(axes, points, names)
    centres = axes.transData.transform(points)
    with_lines = [tuple(line.get_xydata()[0].round(6)) for line in axes.lines]
    for label in axes.texts:
        box, own = label.get_window_extent(), names.index(label.get_text())
        gaps = np.linalg.norm(centres - centres.clip(box.min, box.max), axis=1)
        assert gaps.argmin() == own or tuple(np.round(points[own], 6)) in with_lines
