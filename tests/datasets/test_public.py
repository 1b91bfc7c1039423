"""The totals were measured apart from this project."""

from collections import Counter

import numpy as np
import pytest

from stepbench.bench import run
from stepbench.datasets import POSITIONS, StepbenchError, get_dataset

TOTALS = {
    # name: recordings with steps, without, unscored; true steps; subjects
    "oxford": (60, 0, 0, 4107 + 13740, 5),
    "clemson": (58 * 3, 0, 0, 50945 * 3, 30),
    "brajdic": (117, 0, 0, 9122, 24),
    "bangle": (21, 9, 6, 28061, 7),
    "wisdm": (0, 219, 139, 0, 20),
    "wang": (18, 0, 0, 610, 0),
    "dog-collar": (0, 2, 2, 0, 0),
    "dsads": (120, 80, 0, pytest.approx(5 * (4123 + 3977 + 6376), rel=0.01), 8),
    "ulift": (0, 406, 0, 0, 17),
}


@pytest.mark.parametrize("name", TOTALS)
def test_totals(real_dataset, name):
    steps = [recording.true_steps for recording in real_dataset(name).recordings()]
    subjects = {recording.subject for recording in real_dataset(name).recordings()} - {None}
    counted = list(filter(None, steps))
    assert (len(counted), steps.count(0), steps.count(None), sum(counted), len(subjects)) == TOTALS[name]


@pytest.mark.parametrize("name", TOTALS)
def test_units_labels_and_credit(real_dataset, name):
    dataset = real_dataset(name)
    recordings = dataset.recordings()
    assert all([dataset.citation, dataset.licence, dataset.truth])
    assert len({recording.name for recording in recordings}) == len(recordings)
    assert {recording.position for recording in recordings} <= set(POSITIONS)
    medians_g = [np.median(recording.trace.segments[0].signal.magnitude_g) for recording in recordings]
    assert np.median(medians_g) == pytest.approx(1, abs=0.05)
    for recording in recordings:
        assert recording.step_times_s is None or len(recording.step_times_s) == recording.true_steps


def test_oxford_parts(real_dataset):
    steps = Counter()
    for recording in real_dataset("oxford").recordings():
        steps[recording.columns["part"]] += recording.true_steps
    assert steps == {"validation": 4107, "optimisation": 13740}


def test_wisdm_hours_without_steps(real_dataset):
    seconds = sum(r.trace.duration_s for r in real_dataset("wisdm").recordings() if r.true_steps == 0)
    assert seconds / 3600 == pytest.approx(10.9, abs=0.1)


def test_wang_speeds(real_dataset):
    speeds_kmh = [recording.speed_kmh for recording in real_dataset("wang").recordings()]
    assert (min(speeds_kmh), max(speeds_kmh)) == pytest.approx((1.4, 3.5), abs=0.06)


def test_bangle_marks_the_walks_that_another_watch_counted(real_dataset):
    assert Counter(recording.truth for recording in real_dataset("bangle").recordings())["device"] == 6


def test_the_vendor_on_oxford(real_dataset):
    finished = run(real_dataset("oxford"), "vendor")
    assert finished.results["status"].value_counts().to_dict() == {"skipped": 54, "ok": 6}
    assert finished.leaderboard["mape_pct"].item() == pytest.approx(0.97, abs=0.005)


def test_an_unfetched_dataset_names_the_command(empty_home):
    with pytest.raises(StepbenchError, match="stepbench fetch oxford"):
        get_dataset("oxford").recordings()
