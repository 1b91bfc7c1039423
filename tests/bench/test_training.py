"""Everything about training that needs no PyTorch. The training itself checks NumPy against PyTorch."""

import importlib.util
import shutil

import numpy as np
import pytest

from stepbench.algorithms import count_steps
from stepbench.algorithms.cnn.features import RATE_HZ
from stepbench.algorithms.step_cnn import StepCnn
from stepbench.bench.training.batches import WINDOW, Sampler
from stepbench.bench.training.clips import Clip, clips_of
from stepbench.bench.training.evaluation import model_card, steps_on_time
from stepbench.bench.training.folds import DATASETS, FOLDS, groups_kept_from_models, model_without
from stepbench.bench.training.labels import (
    CLIP_RATE_HZ,
    count_from_times,
    locked_to_impacts,
    spectral_cadence_hz,
    synchronised,
)
from stepbench.bench.training.synthetic import synthetic_clips

TIME_S = np.arange(round(120 * CLIP_RATE_HZ)) / CLIP_RATE_HZ


def stepping(count, swing_g=0.0):
    """Motion whose magnitude peaks wherever the count passes n + ½."""
    return np.column_stack([swing_g * np.sin(np.pi * count), 0 * count, 1 - 0.3 * np.cos(2 * np.pi * count)])


def test_a_count_passes_a_half_at_each_step_and_rests_in_pauses():
    count = count_from_times(np.array([1.0, 1.5, 2.0, 10.0]), len(TIME_S))
    np.testing.assert_allclose(
        np.interp([0, 1, 1.25, 2, 3, 9, 10, 20], TIME_S, count), [0, 0.5, 1, 2.5, 3, 3, 3.5, 4]
    )


@pytest.mark.parametrize(("cadence_hz", "band_hz"), [(1.5, (1.35, 2.35)), (2.8, (2.1, 3.4))])
def test_the_spectrum_gives_the_step_rate_under_a_strong_swing(cadence_hz, band_hz):
    found_hz = spectral_cadence_hz(stepping(cadence_hz * TIME_S, swing_g=0.6), *band_hz)
    np.testing.assert_allclose(found_hz, cadence_hz, rtol=0.01)


def test_the_spectrum_gives_no_cadence_for_noise():
    acc_g = np.random.default_rng(0).normal([0, 0, 1], 0.2, (len(TIME_S), 3))
    assert np.isnan(spectral_cadence_hz(acc_g, 1.35, 2.35)).mean() > 0.9


@pytest.mark.parametrize("align", [locked_to_impacts, synchronised])
def test_early_labels_are_moved_to_the_impacts(align):
    count = 1.8 * TIME_S + np.sin(TIME_S / 2)
    early = np.interp(TIME_S + 0.15, TIME_S, count)
    np.testing.assert_allclose(align(early, stepping(count))[200:-200], count[200:-200], atol=0.06)


def test_a_count_at_another_pace_is_not_locked():
    assert locked_to_impacts(1.6 * TIME_S, stepping(1.8 * TIME_S)) is None


def test_the_labels_of_a_batch_follow_its_stretched_motion():
    count = 1.8 * TIME_S
    clip = Clip(pool="regular", acc_g=stepping(count), count=count, weight=np.ones(len(count)), is_timed=True)
    rest = Clip(pool="hand-work", acc_g=stepping(0 * count), count=0 * count, weight=clip.weight)
    batch = Sampler([clip, rest], np.random.default_rng(0)).batch(400)
    steady = batch.density_hz.min(axis=1) > 0.3
    spectra = np.abs(np.fft.rfft(batch.inputs[steady, 0], 8 * WINDOW))
    cadence_hz = batch.density_hz[steady].mean(axis=1)
    assert np.median(np.abs(spectra.argmax(axis=1) * RATE_HZ / (8 * WINDOW) / cadence_hz - 1)) < 0.03
    assert cadence_hz.min() < 1
    assert cadence_hz.max() > 2.2
    magnitudes = batch.inputs[steady, 0].reshape(steady.sum(), -1, 4).mean(axis=2)
    assert np.corrcoef(magnitudes.ravel(), batch.phase[steady, 0].ravel())[0, 1] > 0.7


def test_the_seed_decides_the_batches():
    def inputs(seed):
        rng = np.random.default_rng(seed)
        return Sampler(list(synthetic_clips(rng, each=4)), rng).batch(12).inputs

    assert np.isfinite(inputs(0)).all()
    assert np.array_equal(inputs(0), inputs(0))
    assert not np.array_equal(inputs(0), inputs(1))


def test_every_real_clip_names_its_group(real_dataset):
    assert {clip.fold_group for clip in clips_of(real_dataset("wang"))} == {"wang"}


def test_each_group_is_in_one_fold_and_each_dataset_is_left_out_of_a_model():
    groups = {name: {f"{name}/{number}" for number in range(7)} for name in DATASETS}
    held_out = groups_kept_from_models(groups)
    assert not held_out["all"]
    assert sorted(group for fold in FOLDS for group in held_out[fold]) == sorted(
        set().union(*groups.values())
    )
    for name in DATASETS:
        assert groups[name] <= held_out[model_without(name)]


def test_a_true_step_is_on_time_only_once():
    assert steps_on_time(np.array([0.95, 1.05, 2.3, 3.08]), np.array([1.0, 2.0, 3.0])) == 2


def test_figures_come_from_the_model_that_never_saw_the_recording(real_dataset, tmp_path):
    wang = real_dataset("wang")
    for file in StepCnn().data_files():
        shutil.copy(file, tmp_path)
    unseen = StepCnn(model=model_without("wang"))
    errors = [count_steps(unseen, walk.trace).count / walk.true_steps - 1 for walk in wang.recordings()]
    (row,) = model_card(tmp_path, [wang]).itertuples()
    assert (row.data, row.measure, row.recordings) == ("wang", "MAPE (%)", 18)
    assert row.out_of_fold == row.dataset_left_out == pytest.approx(100 * np.abs(errors).mean())


@pytest.mark.parametrize(
    ("torch", "cure"), [(None, ".[train]"), (object(), "stepbench fetch oxford clemson")]
)
def test_train_says_what_it_lacks(torch, cure, cli, empty_home, tmp_path, monkeypatch):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *rest: torch if name == "torch" else find_spec(name, *rest)
    )
    status, _, message = cli("train", "--out", tmp_path / "weights")
    assert status == 2
    assert cure in message
    assert not (tmp_path / "weights").exists()
