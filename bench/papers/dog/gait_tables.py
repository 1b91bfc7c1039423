"""The parts of the dog board that a table of step counts cannot give."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ....algorithms import Steps, get_algorithm
from ....algorithms.core.counting import detect_checked
from ....algorithms.core.discovery import AlgorithmSpec
from ....algorithms.cwt import Cwt
from ....algorithms.dsp.gaits import GAITS, totals_by_gait
from ....datasets import Recording, Signal, get_dataset
from ....datasets._support.arrays import Floats, Ints
from ....datasets.simulator import dog

DOG_METHODS = ("zero-crossing", "autocorrelation", "autocorrelation-adapted", "cwt")
_COUNTS = ["footfalls", "strides"]


def gait_confusion(pipeline: Cwt | None = None) -> pd.DataFrame:
    """Seconds of `sim-dog`: a row for each true gait, a column for each gait that `cwt` reports."""
    seconds = np.zeros((len(GAITS), len(GAITS)))
    for truth, reported in _true_and_reported(pipeline):
        edges_s = np.union1d(truth["stop_s"], reported["start_s"])
        edges_s = np.append(edges_s[edges_s < reported["stop_s"].max()], reported["stop_s"].max())
        np.add.at(
            seconds, (_gait_at(truth, edges_s[:-1]), _gait_at(reported, edges_s[:-1])), np.diff(edges_s)
        )
    return pd.DataFrame(seconds, pd.Index(GAITS, name="true_gait"), pd.Index(GAITS, name="reported_gait"))


def gait_totals(pipeline: Cwt | None = None) -> pd.DataFrame:
    """Duration, footfalls and strides of `sim-dog` for each gait: true, and as `cwt` reports them.

    `reported_*` is what `cwt` files under that gait. `counted_*` is what it counts while the dog is truly
    at that gait, whatever it calls it.
    """
    truths, reports, counts = [], [], []
    for truth, reported in _true_and_reported(pipeline):
        truths.append(truth)
        reports.append(reported)
        counts.append(truth.assign(**{name: _shared_out(reported, name, truth) for name in _COUNTS}))
    true_totals, reported_totals, counted_totals = (
        totals_by_gait(pd.concat(tables)).set_index("gait") for tables in (truths, reports, counts)
    )
    parts = [
        true_totals.add_prefix("true_"),
        reported_totals.add_prefix("reported_"),
        counted_totals[_COUNTS].add_prefix("counted_"),
    ]
    return pd.concat(parts, axis="columns").reset_index()


def real_collar(algorithms: Sequence[AlgorithmSpec] = DOG_METHODS) -> pd.DataFrame:
    """What each method says on each real `dog-collar` recording. Nobody counted these steps.

    `cadence_hz` is the median over the steps that the method counted. `gait` is the one it reports for
    the longest while it counts, and `quiet_share` to `gallop_share` divide up the time. Each is missing where
    the method gives none.
    """
    methods = [get_algorithm(spec) for spec in algorithms]
    rows = []
    for recording in get_dataset("dog-collar").recordings():
        signal = _only_signal(recording)
        for method in methods:
            steps = detect_checked(method, signal)
            rows.append(
                {
                    "recording": recording.name,
                    "algorithm": method.label,
                    "duration_s": signal.duration_s,
                    "steps": steps.count,
                    "steps_per_hour": steps.count * 3600 / signal.duration_s,
                    "cadence_hz": _median_cadence_hz(steps),
                    **_gaits(steps),
                }
            )
    return pd.DataFrame(rows)


def _only_signal(recording: Recording) -> Signal:
    (segment,) = recording.trace.segments
    return segment.signal


def _true_and_reported(pipeline: Cwt | None) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    for recording in dog.DATASET.recordings():
        steps = detect_checked(pipeline or Cwt(), _only_signal(recording))
        yield dog.true_gait(recording.name), steps.stages["windows"]


def _gait_at(spans: pd.DataFrame, time_s: Floats) -> Ints:
    rows = np.searchsorted(spans["start_s"], time_s, side="right") - 1
    return pd.Index(GAITS).get_indexer(pd.Index(spans["gait"]))[rows]


def _shared_out(reported: pd.DataFrame, column: str, truth: pd.DataFrame) -> Floats:
    """Each window's count, spread evenly over it and summed within each true span."""
    counts = Steps.in_windows(reported["start_s"], reported["stop_s"], reported[column])
    return np.diff(counts.cumulative([*truth["start_s"], np.inf]))


def _median_cadence_hz(steps: Steps) -> float:
    """By the method's own estimate where it has one, and otherwise by the intervals between steps."""
    if "windows" in steps.stages and {"cadence_hz", "footfalls"} <= set(windows := steps.stages["windows"]):
        cadences_hz = np.repeat(windows["cadence_hz"].to_numpy(), windows["footfalls"])
    else:
        cadences_hz = 1 / np.diff(np.unique([] if steps.times_s is None else steps.times_s))
    return float(np.median(cadences_hz)) if len(cadences_hz) else np.nan


def _gaits(steps: Steps) -> dict[str, object]:
    if "totals" not in steps.stages:
        return {"gait": None} | {f"{gait}_share": np.nan for gait in GAITS}
    durations_s = steps.stages["totals"].set_index("gait")["duration_s"]
    longest = durations_s.drop("quiet").idxmax() if steps.count else "quiet"
    return {"gait": longest} | {f"{gait}_share": durations_s[gait] / durations_s.sum() for gait in GAITS}
