"""What `count` derives from the steps: walking time, counts by the minute, and an algorithm's own tables."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...algorithms import Steps
from ...algorithms.core.counting import Chunk
from ...algorithms.dsp.bouts import runs
from ...datasets._support.arrays import Floats
from ..scoring.timing import LONGEST_STEP_S

if TYPE_CHECKING:
    import pandas as pd


def walking(steps: Steps) -> tuple[float | None, float | None]:
    """Seconds of walking, and steps a minute within them. A step with no close neighbour is in neither."""
    if steps.times_s is not None:
        firsts, stops = runs(np.diff(steps.times_s) <= LONGEST_STEP_S).T
        # A bout of n steps spans n - 1 intervals, and its last step takes as long as the others.
        counts = stops - firsts + 1
        walking_s = float(((steps.times_s[stops] - steps.times_s[firsts]) * counts / (counts - 1)).sum())
        count = float(counts.sum())
    elif steps.windows is not None:
        active = steps.windows[steps.windows[:, 2] > 0]
        start_s, stop_s, _ = active[active[:, 0].argsort()].T
        covered_to_s = np.maximum.accumulate(np.concatenate([[-math.inf], stop_s]))[:-1]
        walking_s, count = float((stop_s - np.maximum(start_s, covered_to_s)).clip(min=0).sum()), steps.count
    else:
        return None, None
    return walking_s, 60 * count / walking_s if walking_s else None


def per_minute_table(steps: Steps, spans_s: Floats) -> "pd.DataFrame":
    import pandas as pd

    touched = [np.arange(start_s // 60, math.ceil(stop_s / 60 - 1e-6)) for start_s, stop_s in spans_s]
    minutes = np.unique(np.concatenate([[], *touched])).astype(int)
    edges_s = 60.0 * np.array([minutes, minutes + 1])
    start_s, stop_s = spans_s.T
    recorded = Steps.in_windows(start_s, stop_s, stop_s - start_s)
    counts = np.diff(steps.cumulative(edges_s), axis=0)[0]
    return pd.DataFrame(
        {
            "minute": minutes,
            "start_s": edges_s[0],
            "recorded_s": np.diff(recorded.cumulative(edges_s), axis=0)[0],
            "steps": counts if steps.times_s is None else counts.astype(int),
        }
    )


class StageTables:
    """Joins the stages "windows" and "totals" of successive chunks, with nothing counted twice."""

    def __init__(self) -> None:
        self._windows: list[pd.DataFrame] = []
        self._totals: list[pd.DataFrame] = []
        self._segment = -1
        self._totals_are_whole = True

    def add(self, chunk: Chunk, stages: Mapping[str, Any]) -> None:
        self._segment += math.isinf(chunk.keep_from_s)
        windows, totals = stages.get("windows"), stages.get("totals")
        own = None
        if windows is not None and {"start_s", "stop_s"} <= set(getattr(windows, "columns", ())):
            # Nudged, so that rounding cannot give a window on the border to both chunks, or to neither.
            start_s = windows["start_s"] + 1e-4
            own = windows[(start_s >= chunk.keep_from_s) & (start_s < chunk.keep_to_s)]
            on_clock = {edge: own[edge] + chunk.segment.start_s for edge in ("start_s", "stop_s")}
            self._windows.append(own.assign(**on_clock, segment=self._segment))
        if totals is None or not hasattr(totals, "columns"):
            return
        if math.isinf(chunk.keep_from_s) and math.isinf(chunk.keep_to_s):
            self._totals.append(totals)
        elif own is not None and set(totals.columns) <= {*own.columns, "duration_s"}:
            # The chunk's totals include its overlap, so they are added up again from its own windows.
            self._totals.append(totals.assign(**dict.fromkeys(totals.columns[1:], 0)))
            self._totals.append(own.assign(duration_s=own["stop_s"] - own["start_s"])[totals.columns])
        else:
            self._totals_are_whole = False

    def windows(self) -> "pd.DataFrame | None":
        return _joined(self._windows) if self._windows else None

    def totals(self) -> "pd.DataFrame | None":
        """Summed by the first column. None if an overlap could not be taken out."""
        if not self._totals or not self._totals_are_whole:
            return None
        table = _joined(self._totals)
        return table.groupby(table.columns[0], sort=False).sum(numeric_only=True).reset_index()


def _joined(tables: "list[pd.DataFrame]") -> "pd.DataFrame":
    import pandas as pd

    return pd.concat(tables, ignore_index=True)
