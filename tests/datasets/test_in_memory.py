import numpy as np
import pandas as pd
import pytest

from stepbench import StepbenchError, make_dataset, make_recording, run

TIME_S = np.arange(3000) / 50


def walk_m_s2(cadence_hz):
    acc_g = np.random.default_rng(0).normal([0, 0, 1], 0.01, (len(TIME_S), 3))
    acc_g[:, 2] += 0.4 * np.sin(2 * np.pi * cadence_hz * TIME_S)
    return (9.80665 * acc_g).round(4)


def test_arrays_and_frames_are_scored_as_the_same_files_in_a_manifest(tmp_path):
    rows = pd.DataFrame(
        {"file": ["a.csv", "b.csv", "c.csv"], "steps": [100, 120, 0], "subject": ["p1", "p2", None]}
    ).assign(position="left wrist")
    frames = [pd.DataFrame(walk_m_s2(hz), columns=list("xyz")).assign(time=TIME_S) for hz in (1.5, 2, 0)]
    for file, frame in zip(rows["file"], frames, strict=True):
        frame.to_csv(tmp_path / file, index=False)
    rows.to_csv(tmp_path / "manifest.csv", index=False)
    sources = [{"data": walk_m_s2(1.5), "rate_hz": 50}, {"data": frames[1]}, {"data": frames[2]}]
    recordings = [
        make_recording(
            **source, name=row.file[0], steps=row.steps, subject=row.subject, position=row.position
        )
        for source, row in zip(sources, rows.itertuples(), strict=True)
    ]

    ours, theirs = (
        run(d, "naive-peaks", jobs=1) for d in (make_dataset(tmp_path.name, recordings), tmp_path)
    )

    pd.testing.assert_frame_equal(*(one.results.drop(columns="seconds") for one in (ours, theirs)))
    assert ours.leaderboard[["rank", "mape_pct", "false_steps_per_h"]].to_numpy().tolist() == [[1, 5, 0]]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"steps": "ten"}, "steps takes a number"),
        ({"steps": -1}, "0 or more"),
        ({"steps": 1.5}, "whole number"),
        ({"steps": 2, "step_times_s": [1.0]}, "1 times, but steps is 2"),
        ({"steps": 2, "step_times_s": [1000, 1500]}, "does not fit"),
        ({"steps": 2, "species": "cat"}, "Unknown species"),
    ],
)
def test_a_wrong_label_is_named(labels, message):
    with pytest.raises(StepbenchError, match=message):
        make_recording(walk_m_s2(2), rate_hz=50, **labels)


def test_bare_arrays_are_sent_to_make_recording():
    with pytest.raises(StepbenchError, match="make_recording"):
        make_dataset("walks", [walk_m_s2(2)])
