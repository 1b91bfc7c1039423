import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfiltfilt

from stepbench.algorithms import count_steps, get_algorithm
from stepbench.algorithms.cwt import Cwt
from stepbench.algorithms.dsp.gaits import by_stride_frequency
from stepbench.datasets import Signal, StepbenchError

from signals import bouncing

KNOCK_G = 3 * np.sin(2 * np.pi * np.arange(3000) / 10)[:, None]


@pytest.mark.parametrize(
    ("cadence_hz", "gait", "footfalls_per_stride"),
    [
        (1.5, "walk", 2),
        (1.875, "walk", 2),
        (2.0, "trot", 2),
        (2.75, "trot", 2),
        (2.875, "canter", 1),
        (3.4, "canter", 1),
        (3.625, "gallop", 1),
        (7.5, "gallop", 1),
    ],
)
def test_footfalls_gait_and_strides_of_a_clean_bounce(cadence_hz, gait, footfalls_per_stride):
    steps = Cwt().detect(bouncing(cadence_hz, 40, 100, noise_g=0.01))
    crests = steps.times_s * cadence_hz - 0.25
    assert steps.count == pytest.approx(40 * cadence_hz, abs=1)
    assert np.abs(crests - crests.round())[1:-1].max() < 0.06
    totals = steps.stages["totals"].set_index("gait")
    assert totals.loc[gait].tolist() == pytest.approx([40, steps.count, steps.count / footfalls_per_stride])


def uneven(cadence_hz, stride_amplitude_g):
    stride_g = bouncing(cadence_hz / 2, 40, 100, amplitude_g=stride_amplitude_g).acc_g - [0, 0, 1]
    return Signal(bouncing(cadence_hz, 40, 100, noise_g=0.01).acc_g + stride_g, 100)


@pytest.mark.parametrize(
    ("pipeline", "cadence_hz", "strides_if_even", "strides_if_uneven"),
    [
        ("cwt", 3.0, 120, 60),
        ("cwt", 2.5, 50, 50),
        ("cwt", 4.0, 160, 80),
        ("cwt:footfalls_per_stride=2/2/1.5/1", 3.0, 80, 60),
        ("cwt:footfalls_per_stride=2/2/1.5/1,stride_from=gait", 3.0, 80, 80),
    ],
)
def test_the_stride_is_read_off_the_lag(pipeline, cadence_hz, strides_if_even, strides_if_uneven):
    for stride_amplitude_g, strides in ((0, strides_if_even), (0.2, strides_if_uneven)):
        steps = get_algorithm(pipeline).detect(uneven(cadence_hz, stride_amplitude_g))
        assert steps.count == pytest.approx(40 * cadence_hz, abs=1)
        assert steps.stages["totals"]["strides"].sum() == pytest.approx(strides, abs=1)


@pytest.mark.parametrize(
    ("signal", "opened"),
    [
        (bouncing(3.0, 30, 100, amplitude_g=0.03), {"min_rms_g": 0}),
        (bouncing(0.875, 30, 100), {"min_cadence_hz": 0}),
        (
            Signal(
                np.outer(np.arange(3000) % 700 // 10 == 35, [0, 0, 1]) * KNOCK_G + np.array([0, 0, 1]), 100
            ),
            {"min_peakiness": 0},
        ),
    ],
    ids=["panting", "swaying", "knocks"],
)
def test_each_gate_rejects_something_alone(signal, opened):
    assert Cwt().detect(signal).count == 0
    assert Cwt(**opened).detect(signal).count > 0


@given(st.floats(1.4, 7.5), st.floats(5, 20), st.sampled_from([0.5, 1.0, 2.0]))
def test_spans_tile_the_signal_and_no_event_counts_twice(cadence_hz, duration_s, hop_s):
    signal = bouncing(cadence_hz, duration_s, 100)
    steps = Cwt(hop_s=hop_s).detect(signal)
    table = steps.stages["windows"]
    assert [0, *table["stop_s"]] == [*table["start_s"], signal.duration_s]
    assert table["footfalls"].sum() == steps.count == pytest.approx(cadence_hz * duration_s, abs=1.5)
    assert np.diff(steps.times_s).min() > 0.55 / cadence_hz


def test_the_band_follows_a_change_of_cadence_and_is_a_zero_phase_butterworth():
    parts = [bouncing(cadence_hz, 20, 100, noise_g=0.1).acc_g for cadence_hz in (2.0, 5.0)]
    stages = Cwt().detect(Signal(np.concatenate(parts), 100)).stages
    for row, cadence_hz in ((4, 2.0), (14, 5.0)):
        window = stages["windows"].iloc[row]
        edges_hz = [0.6 * cadence_hz, 2.5 * cadence_hz]
        assert [window["low_hz"], window["high_hz"]] == pytest.approx(edges_hz)
        expected_g = sosfiltfilt(
            butter(4, edges_hz, "bandpass", fs=100, output="sos"), stages["dorso_ventral_g"]
        )
        span = slice(round(window["start_s"] * 100), round(window["stop_s"] * 100))
        np.testing.assert_allclose(stages["band_passed_g"][span], expected_g[span], atol=0.02)


def test_another_classifier_sees_the_moving_windows_and_decides_gait_and_strides():
    def by_amplitude(windows):
        assert windows.dorso_ventral_g.shape == (len(windows.rms_g), 400)
        assert windows.rms_g.min() >= 0.1
        return np.where(windows.rms_g > 0.5, "gallop", "quiet")

    parts = [bouncing(2.0, 20, 100, amplitude_g=amplitude_g).acc_g for amplitude_g in (0, 0.3, 0.9)]
    pipeline = Cwt(classifier=by_amplitude)
    steps = pipeline.detect(Signal(np.concatenate(parts), 100))
    assert steps.count == pytest.approx(40, abs=2)
    assert steps.stages["totals"].set_index("gait").loc["gallop", "strides"] == steps.count
    assert pipeline.label == "cwt:classifier=by_amplitude"


def test_a_classifier_is_chosen_by_name_and_the_trained_one_carries_its_caveat():
    trained = get_algorithm("cwt:classifier=cnn")
    assert trained == Cwt(classifier="cnn") == get_algorithm(trained.label)
    assert "simulated dogs only" in trained.caveat
    assert set(trained.detect(bouncing(2.4, 20, 100, amplitude_g=0.25)).stages["windows"]["gait"]) == {"walk"}
    assert get_algorithm("cwt:classifier=rules") == Cwt(classifier=by_stride_frequency) == Cwt()
    assert (Cwt(classifier=by_stride_frequency).label, Cwt().caveat) == ("cwt", "")
    with pytest.raises(StepbenchError, match="one of rules, cnn"):
        get_algorithm("cwt:classifier=forest")
    with pytest.raises(StepbenchError, match="Did you mean rules"):
        Cwt(classifier="rule")


@pytest.mark.parametrize(
    ("classifier", "message"),
    [
        (lambda windows: ["galop"] * len(windows.rms_g), "Did you mean gallop"),
        (lambda _: "walk", "each window"),
    ],
)
def test_a_wrong_answer_from_a_classifier_is_explained(classifier, message):
    with pytest.raises(StepbenchError, match=message):
        Cwt(classifier=classifier).detect(bouncing(2.0, 10, 100))


def in_batches(signal, start_s, size=37):
    time_s = start_s + signal.time_s
    return [(time_s[at : at + size], signal.acc_g[at : at + size]) for at in range(0, len(signal), size)]


def test_batches_are_stitched_while_time_runs_on():
    signal = bouncing(2.0, 20, 50)
    batches = [*in_batches(signal, 1000), ([], []), *in_batches(signal, 1100), *in_batches(signal, 0)]
    segments = Cwt().process_batches(iter(batches)).groupby("segment")
    assert segments["start_s"].min().tolist() == pytest.approx([1000, 1100, 1120])
    assert segments["stop_s"].max().tolist() == pytest.approx([1020, 1120, 1140])
    assert segments["footfalls"].sum().tolist() == [count_steps(Cwt(), signal).count] * 3


def test_a_segment_of_over_an_hour_has_each_span_once():
    signal = bouncing(2.0, 3700, 20)
    table = Cwt().process_batches([(signal.time_s, signal.acc_g, np.zeros(signal.acc_g.shape))])
    assert [0, *table["stop_s"]] == pytest.approx([*table["start_s"], 3700])
    assert table["footfalls"].sum() == pytest.approx(7400, abs=1)


def test_no_batches_give_an_empty_table_with_the_same_columns():
    filled = Cwt().process_batches(in_batches(bouncing(), 0))
    pd.testing.assert_frame_equal(Cwt().process_batches([]), filled.iloc[:0])


@pytest.mark.parametrize(
    "batches",
    [
        [([0, 1], np.ones((3, 3)))],
        [([0, 1],)],
        [(["a", "b"], np.ones((2, 3)))],
        [([0, 1], np.ones((2, 3))), ([2, 3], np.ones((2, 3)), np.ones((2, 3)))],
    ],
)
def test_malformed_batches_are_explained(batches):
    with pytest.raises(StepbenchError, match="Give every batch as"):
        Cwt().process_batches(batches)
