"""Scores that need true step times. In these, a miss and an extra step cannot cancel."""

import numpy as np

from ...algorithms import Steps
from ...datasets._support.arrays import Floats

WINDOW_S = 10.0
MATCH_TOLERANCE_S = 0.2
LONGEST_STEP_S = 2.0
# A plug-in that gives times in the wrong unit must not exhaust the memory.
_LONGEST_RECORDING_S = 100 * 86400


def cadence_per_min(step_times_s: Floats) -> float:
    """Steps per minute while walking: pauses are left out."""
    intervals_s = np.diff(step_times_s)
    walking_s = intervals_s[intervals_s <= LONGEST_STEP_S]
    return 60 / float(walking_s.mean()) if walking_s.any() else float("nan")


def errors_by_window(true_s: Floats, steps: Steps, window_s: float = WINDOW_S) -> Floats:
    """Counted less true steps in each window from time 0 to the last step of either kind."""
    counted_s = steps.times_s if steps.windows is None else steps.windows[:, 1]
    last_s = max(true_s.max(initial=0), 0 if counted_s is None else counted_s.max(initial=0))
    inner_edges_s = window_s * np.arange(1, min(last_s, _LONGEST_RECORDING_S) // window_s + 1)
    lead = steps.cumulative(inner_edges_s) - np.searchsorted(true_s, inner_edges_s)
    return np.diff(np.concatenate([[0], lead, [steps.count - len(true_s)]]))


def matched_steps(true_s: Floats, detected_s: Floats, tolerance_s: float = MATCH_TOLERANCE_S) -> int:
    """The most pairs of a true and a detected step within the tolerance, no step being in two pairs."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    detected_s = np.sort(detected_s)
    first = np.searchsorted(detected_s, true_s - tolerance_s, side="left")
    candidates = np.searchsorted(detected_s, true_s + tolerance_s, side="right") - first
    row_starts = np.concatenate([[0], np.cumsum(candidates)])
    columns = np.arange(row_starts[-1]) + np.repeat(first - row_starts[:-1], candidates)
    if not len(columns):
        return 0
    graph = csr_array(
        (np.ones(len(columns), dtype=bool), columns.astype(np.int32), row_starts.astype(np.int32)),
        shape=(len(true_s), len(detected_s)),
    )
    return int((maximum_bipartite_matching(graph) >= 0).sum())
