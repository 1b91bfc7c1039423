import gc
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepbench.algorithms import get_algorithm
from stepbench.datasets import Signal, StepbenchError

from signals import bouncing

PUBLISHED, ADAPTED = get_algorithm("autocorrelation"), get_algorithm("autocorrelation-adapted")
both = pytest.mark.parametrize("method", [PUBLISHED, ADAPTED], ids=lambda method: method.name)


def median_cadence_hz(steps):
    return steps.stages["windows"]["cadence_hz"].median()


@both
@pytest.mark.parametrize("cadence_hz", [1.6, 2.0, 3.4, 5.0, 7.5])
def test_a_clean_bounce_is_counted(method, cadence_hz):
    steps = method.detect(bouncing(cadence_hz, 31, 100, noise_g=0.01))
    assert median_cadence_hz(steps) == pytest.approx(cadence_hz, rel=0.04)
    assert steps.count == pytest.approx(31 * cadence_hz, rel=0.03)
    assert steps.stages["windows"]["footfalls"].sum() == steps.count


@pytest.mark.parametrize("cadence_hz", [1.0, 1.05, 1.1, 1.15, 1.25])
def test_the_published_search_mistakes_a_slow_sine_for_lag_12_and_the_adapted_does_not(cadence_hz):
    signal = bouncing(cadence_hz, 60, 100)
    assert median_cadence_hz(PUBLISHED.detect(signal)) == pytest.approx(100 / 12)
    adapted = ADAPTED.detect(signal)
    assert median_cadence_hz(adapted) == pytest.approx(cadence_hz, rel=0.03)
    assert adapted.count == pytest.approx(60 * cadence_hz, abs=2)


def test_the_published_search_takes_a_limping_stride_for_a_step_and_the_adapted_does_not():
    limping_g = bouncing(4.0, 30, 100).acc_g + bouncing(2.0, 30, 100, amplitude_g=0.18).acc_g - [0, 0, 1]
    assert median_cadence_hz(PUBLISHED.detect(Signal(limping_g, 100))) == pytest.approx(2.0)
    assert median_cadence_hz(ADAPTED.detect(Signal(limping_g, 100))) == pytest.approx(4.0, rel=0.05)


@both
def test_a_rhythm_counts_only_from_an_rms_of_a_tenth_of_a_g(method):
    faint, strong = (bouncing(3.0, 30, 100, amplitude_g=rms_g * 2**0.5) for rms_g in (0.098, 0.102))
    assert method.detect(faint).count == 0
    assert method.detect(strong).count == pytest.approx(90, abs=2)
    assert method.replace(min_rms_g=0).detect(faint).count == pytest.approx(90, abs=2)


def test_noise_above_the_floor_has_no_beat_but_the_adapted_gate_passes_some():
    noise = bouncing(2.0, 120, 100, amplitude_g=0, noise_g=0.15)
    assert PUBLISHED.detect(noise).count == 0
    assert 0 < ADAPTED.detect(noise).stages["windows"]["counted"].mean() < 0.15


def test_stages_show_the_peak_within_its_bounds_and_the_band_round_it():
    stages = PUBLISHED.detect(bouncing(2.0, 10, 100)).stages
    window = stages["windows"].iloc[2]
    assert stages["lag_bounds"] == (12, 100)
    assert (window["lag"], window["low_hz"], window["high_hz"]) == pytest.approx((50, 1.2, 5.0))
    assert stages["autocorrelation"][2, 50] == window["peakiness"] == pytest.approx(1 - 50 / 200)


@both
@given(
    seed=st.integers(0, 2**32 - 1),
    samples=st.integers(1, 1500) | st.sampled_from([199, 200, 201, 1000, 1401]),
    cuts=st.lists(st.floats(0, 1), max_size=12),
    with_gyro=st.booleans(),
)
def test_blocks_give_the_same_steps_as_the_whole(method, seed, samples, cuts, with_gyro):
    rng = np.random.default_rng(seed)
    acc_g = bouncing(rng.uniform(1, 8), samples / 100, 100, noise_g=rng.uniform(0.01, 0.3), seed=seed).acc_g
    gyro_dps = rng.normal(0, 30, acc_g.shape) if with_gyro else None
    stream = method.stream()
    edges = [0, *sorted(round(cut * samples) for cut in cuts), samples]
    found = [stream.feed(acc_g[a:b], gyro_dps[a:b] if with_gyro else None) for a, b in pairwise(edges)]
    whole = method.detect(Signal(acc_g, 100, gyro_dps))
    assert np.concatenate([*found, stream.finish()]).tolist() == whole.times_s.tolist()


def test_sample_by_sample_a_step_is_reported_within_two_windows():
    signal, stream = bouncing(2.0, 12, 100), PUBLISHED.stream()
    delays_s = [row / 100 - time_s for row in range(1200) for time_s in stream.feed(signal.acc_g[[row]])]
    assert len(delays_s) >= 23
    assert 0 < min(delays_s) <= max(delays_s) < 2.6


def test_the_stream_holds_under_16_kb_whatever_it_was_fed():
    acc_g = bouncing(2.0, 601.99, 100).acc_g
    PUBLISHED.stream().feed(acc_g, acc_g)
    tracemalloc.start()
    try:
        stream = PUBLISHED.stream()
        for samples in (60_000, 200, 60_199):
            stream.feed(acc_g[:samples], acc_g[:samples])
        gc.collect()
        with_stream, _ = tracemalloc.get_traced_memory()
        del stream
        gc.collect()
        without_stream, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 199 * 6 * 8 < with_stream - without_stream < 16_000


def test_a_misused_stream_says_why():
    stream, block = PUBLISHED.stream(), np.ones((5, 3))
    stream.feed(block)
    with pytest.raises(StepbenchError, match="gyroscope"):
        stream.feed(block, block)
    with pytest.raises(StepbenchError, match="NaN"):
        stream.feed(block * np.nan)
    with pytest.raises(StepbenchError, match="shape"):
        stream.feed([0, 0, 1])
    stream.finish()
    with pytest.raises(StepbenchError, match="finished"):
        stream.feed(block)


def test_a_window_too_short_for_the_longest_lag_is_refused():
    with pytest.raises(StepbenchError, match="two cycles"):
        get_algorithm("autocorrelation:window_s=1")
