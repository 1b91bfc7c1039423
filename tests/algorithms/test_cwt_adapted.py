import numpy as np
import pytest

from stepbench.algorithms.cwt import Cwt
from stepbench.algorithms.cwt_adapted import CwtAdapted
from stepbench.algorithms.dsp.gait_network import (
    LAYERS,
    WEIGHTS_FILE,
    GaitNetwork,
    centre_weights,
    network_inputs,
)
from stepbench.bench.papers.dog import training
from stepbench.datasets import Signal
from stepbench.datasets.simulator import dog
from stepbench.datasets.simulator.dog_neck import WITHOUT_STEPS

from needs import need_module
from signals import bouncing


@pytest.mark.parametrize("cadence_hz", [1.4, 2.3, 3.2])
def test_only_the_published_cadence_locks_onto_a_strong_second_harmonic(cadence_hz):
    phase = 2 * np.pi * cadence_hz * np.arange(3000) / 100
    signal = Signal(np.outer(1 + 0.15 * np.cos(phase) + 0.2 * np.cos(2 * phase), [0, 0, 1]), 100)
    assert Cwt().detect(signal).count == pytest.approx(60 * cadence_hz, abs=2)
    assert CwtAdapted().detect(signal).count == pytest.approx(30 * cadence_hz, abs=2)


@pytest.mark.parametrize("cadence_hz", [1.5, 2.0, 2.5, 3.0])
def test_a_smooth_bounce_is_counted_and_noise_is_not(cadence_hz):
    assert CwtAdapted().detect(bouncing(cadence_hz, 30, 100)).count == pytest.approx(30 * cadence_hz, abs=1)
    assert CwtAdapted().detect(bouncing(cadence_hz, 30, 100, amplitude_g=0, noise_g=0.3)).count == 0


def test_the_vertical_holds_through_a_surge_that_tilts_the_published_filter():
    phase = 2 * np.pi * 3 * np.arange(6000) / 100
    bounce_g = 1.2 * np.cos(phase)
    acc_g = np.column_stack([0.6 * np.cos(phase + 1.1), np.zeros(6000), 1 + bounce_g])
    signal = Signal(acc_g, 100, np.zeros(acc_g.shape))
    published_g, adapted_g = (
        (method.detect(signal).stages["dorso_ventral_g"] - bounce_g)[3000:].std()
        for method in (Cwt(), CwtAdapted())
    )
    assert adapted_g < 0.01 < 0.1 < published_g


def test_dogs_that_it_never_saw_are_counted_and_their_gaits_named():
    rng, right, false_steps = np.random.default_rng(5), [], []
    for activity in dog.ACTIVITIES:
        errors = []
        for mass_kg in np.geomspace(4, 60, 10):
            signal, strides = dog.simulate(mass_kg, activity, rng)
            steps = CwtAdapted().detect(signal)
            if activity in WITHOUT_STEPS:
                false_steps.append(3600 * steps.count / signal.duration_s)
                continue
            errors.append(abs(steps.count / sum(strides.footfalls) - 1))
            windows = steps.stages["windows"]
            centres_s = windows[["start_s", "stop_s"]].mean(axis="columns")
            true = np.array(strides.gaits)[np.searchsorted(strides.edges_s, centres_s) - 1]
            right.extend((windows["gait"] == true)[true != "quiet"])
        assert np.mean(errors or 0) < 0.05
    assert np.mean(right) > 0.85
    assert np.mean(false_steps) < 300


@pytest.mark.parametrize("samples", [1, 300, 400])
def test_the_network_agrees_with_pytorch(samples):
    need_module("torch")
    import torch

    network = GaitNetwork.load(WEIGHTS_FILE)
    frames_g = np.random.default_rng(0).normal(0, 0.4, (3, samples))
    values = torch.from_numpy(network_inputs(frames_g))
    for number, (_, taps, stride) in enumerate(LAYERS):
        kernel, bias = torch.from_numpy(network.kernels[number]), torch.from_numpy(network.biases[number])
        values = torch.conv1d(values.relu() if number else values, kernel, bias, stride, taps // 2)
    expected = values.numpy() @ centre_weights(values.shape[2])
    np.testing.assert_allclose(network.logits(frames_g), expected, rtol=1e-4, atol=1e-3)


def test_training_repeats_exactly_and_saves_8_bit_kernels(tmp_path):
    need_module("torch")
    first, second = (training.train(dogs=1, updates=10) for _ in range(2))
    first.save(tmp_path / "weights.npz")
    loaded = GaitNetwork.load(tmp_path / "weights.npz")
    for kernel, repeated, rounded in zip(first.kernels, second.kernels, loaded.kernels, strict=True):
        np.testing.assert_array_equal(kernel, repeated)
        assert 0 < np.abs(kernel - rounded).max() <= np.abs(kernel).max() / 253
    assert training.SEED != dog.SEED
