import numpy as np
import pytest

from stepbench.algorithms import Signal, count_steps, get_algorithm
from stepbench.algorithms.core.counting import detect_checked
from stepbench.algorithms.dsp.filters import low_pass
from stepbench.datasets.simulator import ring, treadmill

from signals import bouncing

FREQUENCY_METHODS = ["fft-acc", "fft-gyro", "esprit"]
ADAPTED = [f"{name}-adapted" for name in FREQUENCY_METHODS]
RATE_HZ = 60.0


def count(name, motion):
    return count_steps(get_algorithm(name), motion).count


def swinging(frequency_hz, duration_s, noise=0.0):
    """A sine along y in both sensors, with gravity along z."""
    wave = np.sin(2 * np.pi * frequency_hz * np.arange(round(duration_s * RATE_HZ)) / RATE_HZ)
    axes = np.outer(wave, [0, 1, 0]) + np.random.default_rng(0).normal(0, noise, (len(wave), 3))
    return Signal(0.2 * axes + [0, 0, 1], RATE_HZ, 80 * axes)


def gait(cadence_hz, step_g, stride_g, duration_s=40):
    """A bounce at the cadence, and a swing at half of it."""
    angle = 2 * np.pi * cadence_hz * np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    swing = np.sin(angle / 2)
    acc_g = np.column_stack([stride_g * swing, 0 * angle, 1 + step_g * np.sin(angle) + stride_g / 3 * swing])
    return Signal(acc_g, RATE_HZ, np.outer(swing, [0, 80, 20]))


@pytest.mark.parametrize("name", FREQUENCY_METHODS)
def test_the_papers_example_gives_18_steps(name):
    assert count(name, swinging(0.9, 10, noise=0.2)) == pytest.approx(18, abs=0.2)


@pytest.mark.parametrize("name", FREQUENCY_METHODS)
def test_a_last_partial_window_is_counted_once(name):
    assert count(name, swinging(0.9, 23)) == pytest.approx(2 * 0.9 * 23, rel=0.01)


@pytest.mark.parametrize("name", [*FREQUENCY_METHODS, "peak-threshold"])
def test_the_axis_rule_passes_over_gravity(name):
    stages = detect_checked(get_algorithm(name), swinging(0.9, 30, noise=0.1)).stages
    assert stages["axis"].tolist() == [1, 1, 1]
    assert stages["window_start_s"].tolist() == [0, 10, 20]


def test_the_stages_hold_the_spectrum_that_gave_the_count():
    steps = detect_checked(get_algorithm("fft-gyro"), swinging(0.9, 10))
    spectrum = steps.stages["spectra"][0]
    assert steps.stages["bins_hz"][spectrum.argmax()] == pytest.approx(0.9)
    assert spectrum.max() == pytest.approx(80, rel=0.02)
    assert steps.count == pytest.approx(20 * steps.stages["frequency_hz"][0])


@pytest.mark.parametrize("name", ["fft-acc", "esprit"])
def test_as_published_a_signal_at_the_step_rate_is_counted_twice(name):
    assert count(name, bouncing(1.8, 30)) == pytest.approx(2 * 54, rel=0.01)
    assert count(f"{name}:steps_per_cycle=1", bouncing(1.8, 30)) == pytest.approx(54, rel=0.01)


def test_peak_threshold_marks_the_troughs():
    steps = count_steps(get_algorithm("peak-threshold"), bouncing(1.25, 20))
    assert steps.times_s == pytest.approx((np.arange(25) + 0.75) / 1.25, abs=0.06)


@pytest.mark.parametrize(("share", "counted"), [(0.4, False), (0.65, True)])
def test_peak_threshold_needs_half_the_amplitude_of_the_windows_highest(share, counted):
    acc_g = bouncing(1.2, 10).acc_g - [0, 0, 1]
    acc_g[250:] *= share
    times_s = count_steps(get_algorithm("peak-threshold"), Signal(acc_g, 50)).times_s
    assert ((times_s > 6) & (times_s < 9)).sum() == (4 if counted else 0)


@pytest.mark.parametrize("name", [*FREQUENCY_METHODS, *ADAPTED, "peak-threshold"])
def test_a_constant_signal_has_no_steps(name):
    assert count(name, Signal(np.tile([0.1, 0.7, 0.7], (3000, 1)), 100, np.full((3000, 3), 0.3))) == 0


@pytest.mark.parametrize("name", ADAPTED)
@pytest.mark.parametrize(
    ("cadence_hz", "step_g", "stride_g"),
    [(1.0, 0.08, 0.03), (1.2, 0.08, 0.15), (1.8, 0.3, 0.03), (2.4, 0.4, 0.7), (3.0, 0.8, 0.4)],
)
def test_the_adapted_forms_tell_step_from_stride(name, cadence_hz, step_g, stride_g):
    assert count(name, gait(cadence_hz, step_g, stride_g)) == pytest.approx(40 * cadence_hz, rel=0.02)


@pytest.mark.parametrize("name", ADAPTED)
def test_the_adapted_forms_count_only_during_gait(name):
    walk, rng = gait(1.8, 0.3, 0.2, 30), np.random.default_rng(0)
    still_g, still_dps = rng.normal([0, 0, 1], 0.01, (1200, 3)), rng.normal(0, 1, (1200, 3))
    acc_g, gyro_dps = (
        np.vstack([still_g, walk.acc_g, still_g]),
        np.vstack([still_dps, walk.gyro_dps, still_dps]),
    )
    steps = count_steps(get_algorithm(name), Signal(acc_g, RATE_HZ, gyro_dps))
    assert steps.count == pytest.approx(54, abs=3)
    assert steps.between(19, 51).count == pytest.approx(steps.count)


@pytest.mark.parametrize("name", ADAPTED)
def test_the_adapted_forms_pass_over_level_shaking_and_hand_work(name):
    assert count(name, swinging(2.0, 30, noise=0.05)) == 0
    for activity in ("typing", "brushing-teeth"):
        assert count(name, ring.ring_recording(ring.WEARERS[0], activity).trace) == 0


@pytest.mark.parametrize("name", ADAPTED)
def test_the_adapted_forms_neither_double_nor_halve_at_2_kmh(name):
    counts = [count(name, r.trace) for r in treadmill.DATASET.recordings() if r.speed_kmh == 2]
    assert counts == pytest.approx([50] * 6, abs=3)


@pytest.mark.parametrize("name", ADAPTED)
@pytest.mark.parametrize("gravity", [True, False])
def test_the_adapted_forms_are_under_8_percent_on_clemsons_regular_wrist_walks(real_dataset, name, gravity):
    walks = [
        r for r in real_dataset("clemson").recordings() if (r.position, r.activity) == ("wrist", "walking")
    ]
    errors = []
    for walk in walks:
        signal = walk.trace.segments[0].signal
        motion = walk.trace if gravity else without_gravity(signal)
        errors.append(abs(count(name, motion) / walk.true_steps - 1))
    unseen = [error for walk, error in zip(walks, errors, strict=True) if walk.subject > "P015"]
    assert len(errors) == 29
    assert max(np.mean(errors), np.mean(unseen)) < 0.08


def without_gravity(signal):
    return Signal(
        signal.acc_g - low_pass(signal.acc_g, signal.rate_hz, 0.25), signal.rate_hz, signal.gyro_dps
    )
