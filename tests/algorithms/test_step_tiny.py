"""The parts of step-tiny against closed forms. tests/bench/test_export.py compares its C with its Python."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from stepbench.algorithms import Signal, count_steps
from stepbench.algorithms.cnn.trained import SHIPPED_MODELS, TRAINING_DATASETS
from stepbench.algorithms.step_cnn import StepCnn
from stepbench.algorithms.step_tiny import StepTiny
from stepbench.algorithms.tiny.decoding import OUTPUT_ONE, decode
from stepbench.algorithms.tiny.features import FEATURES, RATE_HZ, as_counts, features
from stepbench.algorithms.tiny.network import LAYERS, TinyNetwork
from stepbench.datasets import StepbenchError

from signals import bouncing


def swinging(cadence_hz, duration_s=60):
    """A bounce that peaks a quarter of a step in, with a sway along x."""
    acc_g = bouncing(cadence_hz, duration_s, RATE_HZ, amplitude_g=0.3, noise_g=0.01).acc_g.copy()
    acc_g[:, 0] += 0.15 * np.cos(2 * np.pi * cadence_hz * np.arange(len(acc_g)) / RATE_HZ)
    return acc_g


def test_the_features_do_not_depend_on_how_the_sensor_is_turned():
    acc_g = swinging(1.8)
    acc_g[:, 0] += 0.5 * (acc_g[:, 2] - 1) ** 2 + 0.1 * np.sin(
        np.arange(len(acc_g)) * 2 * np.pi * 3.6 / RATE_HZ
    )
    expected = features(as_counts(acc_g))[0].astype(int)
    for turn in Rotation.random(5, random_state=0):
        turned = features(as_counts(turn.apply(acc_g)))[0]
        assert np.abs(turned - expected)[:, 50:].mean(axis=1).max() < 2


def test_a_vertical_bounce_is_scaled_by_its_mean_size():
    acc_g = bouncing(1.9, 60, RATE_HZ, amplitude_g=0.5).acc_g
    found = dict(zip(FEATURES, features(as_counts(acc_g))[0][:, 100:], strict=True))
    expected = 32 * (acc_g[100:, 2] - 1) / (0.5 * 2 / np.pi + 0.01)
    for name in ("magnitude", "vertical"):
        np.testing.assert_allclose(found[name], expected, atol=4)
    assert found["horizontal_size"].max() <= 2, "Two shifts round down."
    assert np.abs(found["gravity"]).max() <= 1


def test_the_network_equals_sums_of_whole_numbers_across_its_passes():
    network = StepTiny()._network
    inputs = np.random.default_rng(0).integers(-128, 128, (len(FEATURES), 13_204), dtype=np.int8)
    values = inputs.T.astype(np.int64)
    for layer, kernel, shift, bias in zip(
        LAYERS, network.kernels, network.shifts, network.biases, strict=True
    ):
        padded = np.pad(values, ((layer.before, layer.after), (0, 0)))
        starts = np.arange(0, len(values), layer.stride)
        sums = sum(padded[starts + tap * layer.dilation] @ kernel[tap] for tap in range(layer.taps))
        response = (sums + bias) >> shift
        values = (response.clip(0) + (values if layer.is_residual else 0)).clip(max=127)
    assert np.array_equal(network.outputs(inputs), response.T)


def test_rounding_keeps_each_weight_within_a_step_of_its_largest():
    rng = np.random.default_rng(0)
    kernels = [rng.normal(0, 0.2, (layer.taps, layer.inputs, layer.outputs)) for layer in LAYERS]
    biases = [rng.normal(0, 1, layer.outputs) for layer in LAYERS]
    rounded = TinyNetwork.rounded(kernels, biases, frozenset()).unrounded()
    for kernel, bias, (near_kernel, near_bias) in zip(kernels, biases, rounded, strict=True):
        assert (np.abs(near_kernel - kernel) <= np.abs(kernel).max(axis=(0, 1)) / 127).all()
        np.testing.assert_allclose(near_bias, bias, atol=1e-3)


def ideal_outputs(cadence_hz, logit, frames=400):
    angle = 2 * np.pi * cadence_hz * (4 * np.arange(frames) + 1.5) / RATE_HZ
    outputs = np.broadcast_arrays(logit, cadence_hz, np.cos(angle), np.sin(angle))
    return np.rint(OUTPUT_ONE * np.array(outputs)).astype(np.int32)


@pytest.mark.parametrize("cadence_hz", [0.5, 1.0, 1.9, 3.125, 4.4])
def test_a_step_is_decoded_wherever_the_phase_passes_zero(cadence_hz):
    frames, ages = decode(ideal_outputs(cadence_hz, logit=5))
    times_s = (4 * frames + 3 - ages)[frames > 10] / RATE_HZ
    numbers = np.rint(times_s * cadence_hz)
    assert (np.diff(numbers) == 1).all()
    assert len(numbers) == pytest.approx(389 * 4 / RATE_HZ * cadence_hz, abs=1)
    np.testing.assert_allclose(times_s, numbers / cadence_hz, atol=0.8 / RATE_HZ)


def test_no_step_is_decoded_without_gait():
    assert decode(ideal_outputs(2.0, logit=-3)).size == 0


@pytest.mark.parametrize("cadence_hz", [1.2, 1.8, 2.6])
def test_a_clean_walk_is_counted_and_timed_in_any_orientation(cadence_hz):
    acc_g = Rotation.random(random_state=1).apply(swinging(cadence_hz))
    times_s = StepTiny().detect(Signal(acc_g, RATE_HZ)).times_s
    assert len(times_s) == pytest.approx(60 * cadence_hz, abs=2)
    from_peak = (times_s * cadence_hz + 0.25) % 1 - 0.5
    assert abs(np.median(from_peak)) < 0.15


def test_the_time_that_the_network_sleeps_still_passes():
    walk_g = swinging(2.0, duration_s=20)
    rest_g = np.tile([0, 0, 1.0], (round(600 * RATE_HZ), 1))
    times_s = StepTiny().detect(Signal(np.concatenate([walk_g, rest_g, walk_g]), RATE_HZ)).times_s
    assert np.histogram(times_s, [0, 20.5, 619.5, 640])[0] == pytest.approx([40, 0, 40], abs=2)


def test_real_walks_are_counted_by_weights_that_never_saw_them(real_dataset):
    walks = real_dataset("oxford").recordings()[:12]
    unseen = StepTiny(model="fold-1")
    assert not {walk.fold_group for walk in walks} & unseen._network.seen_groups
    assert (
        np.mean([abs(count_steps(unseen, walk.trace).count / walk.true_steps - 1) for walk in walks]) < 0.04
    )


@pytest.mark.parametrize("model", SHIPPED_MODELS)
def test_the_folds_are_those_of_step_cnn(model):
    seen = StepTiny(model=model)._network.seen_groups
    assert seen == StepCnn(model=model)._network.seen_groups
    assert {group.split("/")[0] for group in seen} <= set(TRAINING_DATASETS)


def test_the_weights_of_one_network_are_refused_by_the_other():
    for counter, other in ((StepTiny, StepCnn), (StepCnn, StepTiny)):
        with pytest.raises(StepbenchError, match="not a file of weights"):
            counter(model=other().data_files()[0]).detect(bouncing())


def test_weights_of_a_later_format_are_refused(tmp_path):
    np.savez(tmp_path / "later.npz", tiny_format_version=2)
    with pytest.raises(StepbenchError, match="newer stepbench"):
        StepTiny(model=tmp_path / "later.npz").detect(bouncing())
