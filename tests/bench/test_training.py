"""Everything about training that needs no PyTorch. The training itself checks NumPy against PyTorch."""

import importlib.util
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from stepbench.algorithms import Signal, count_steps
from stepbench.algorithms.cnn.blocks import RATE_HZ
from stepbench.algorithms.cnn.features import FEATURES
from stepbench.algorithms.cnn.network import Network
from stepbench.algorithms.cnn.trained import TRAINING_DATASETS
from stepbench.algorithms.step_cnn import WEIGHTS_FOLDER, StepCnn
from stepbench.algorithms.step_tiny import StepTiny
from stepbench.algorithms.tiny.decoding import OUTPUT_ONE
from stepbench.algorithms.tiny.network import ONE, TinyNetwork
from stepbench.bench.robustness.devices import by_fusion, by_high_pass, wrapped
from stepbench.bench.training import rebuild
from stepbench.bench.training.batches import SHARES, WINDOW, Sampler
from stepbench.bench.training.card import card_tables, measure
from stepbench.bench.training.clips import Clip, clips_of
from stepbench.bench.training.designs import STEP_TINY
from stepbench.bench.training.folds import FOLDS, MODEL_WITHOUT, groups_kept_from_models
from stepbench.bench.training.labels import (
    CLIP_RATE_HZ,
    bouts_on_impacts,
    count_from_swings,
    count_from_times,
    locked_to_impacts,
    on_other_clock,
    spectral_cadence_hz,
    synchronised,
)
from stepbench.bench.training.synthetic import synthetic_clips
from stepbench.bench.training.variations import with_arm_swing
from stepbench.datasets import Dataset, Recording, Trace, get_dataset

from needs import need_module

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
    has_gravity = batch.inputs[:, FEATURES.index("gravity")].min(axis=1) > -1
    steady = (batch.density_hz.min(axis=1) > 0.3) & has_gravity
    spectra = np.abs(np.fft.rfft(batch.inputs[steady, 0], 8 * WINDOW))
    cadence_hz = batch.density_hz[steady].mean(axis=1)
    assert np.median(np.abs(spectra.argmax(axis=1) * RATE_HZ / (8 * WINDOW) / cadence_hz - 1)) < 0.03
    assert cadence_hz.min() < 1
    assert cadence_hz.max() > 2.2
    magnitudes = batch.inputs[steady, 0].reshape(steady.sum(), -1, 4).mean(axis=2)
    assert np.corrcoef(magnitudes.ravel(), batch.phase[steady, 0].ravel())[0, 1] > 0.7


def test_a_slow_patient_is_also_played_as_slowly_as_the_slowest_real_walks():
    count = 0.9 * TIME_S
    clip = Clip(pool="slow-patients", acc_g=stepping(count), count=count, weight=1 + 0 * count, is_timed=True)
    rest = Clip(pool="hand-work", acc_g=stepping(0 * count), count=0 * count, weight=clip.weight)
    density_hz = Sampler([clip, rest], np.random.default_rng(0)).batch(600).density_hz
    assert 60 * density_hz[density_hz.min(axis=1) > 0.2].mean(axis=1).min() < 35


def test_the_phase_of_a_sprint_is_that_at_the_middle_of_each_frame():
    count = 4 * TIME_S
    clip = Clip(pool="made-gait", acc_g=stepping(count), count=count, weight=1 + 0 * count, is_timed=True)
    rest = Clip(pool="hand-work", acc_g=stepping(0 * count), count=0 * count, weight=clip.weight)
    batch = Sampler([clip, rest], np.random.default_rng(0)).batch(200)
    steady = (batch.density_hz.min(axis=1) > 2) & (
        batch.inputs[:, FEATURES.index("gravity")].min(axis=1) > -1
    )
    cosine, sine = batch.phase[steady].swapaxes(0, 1)
    np.testing.assert_allclose(np.hypot(cosine, sine), 1, atol=1e-3)
    at_middle = batch.inputs[steady, 0].reshape(steady.sum(), -1, 4)[..., 1:3].mean(axis=2)
    assert np.angle((at_middle * (cosine + 1j * sine)).sum(), deg=True) == pytest.approx(0, abs=5)


def test_the_labels_for_step_tiny_are_on_its_own_clock():
    count = 1.8 * TIME_S
    clip = Clip(pool="made-gait", acc_g=stepping(count), count=count, weight=1 + 0 * count, is_timed=True)
    rest = Clip(pool="hand-work", acc_g=stepping(0 * count), count=0 * count, weight=clip.weight)
    batch = Sampler([clip, rest], np.random.default_rng(0), STEP_TINY).batch(200)
    assert batch.inputs[:, -1].mean(axis=1).min() > -2, "Every window has gravity."
    steady = batch.density_hz.min(axis=1) > 1
    magnitudes, (cosine, sine) = batch.inputs[steady, 0], batch.phase[steady].swapaxes(0, 1)
    peaks_hz = np.abs(np.fft.rfft(magnitudes, 4000)).argmax(axis=1) * 12.5 / 4000
    assert np.median(peaks_hz / batch.density_hz[steady].mean(axis=1)) == pytest.approx(1, abs=0.02)
    at_middle = magnitudes.reshape(steady.sum(), -1, 4)[..., 1:3].mean(axis=2)
    assert np.angle((at_middle * (cosine + 1j * sine)).sum(), deg=True) == pytest.approx(0, abs=5)


def test_an_arm_swings_once_a_stride_and_only_while_there_are_steps():
    density_hz = np.tile(2.0 * (np.arange(2 * WINDOW) < WINDOW), (60, 1, 1))
    gravity_g = np.ones_like(density_hz) * np.array([[0.0], [0.6], [0.8]])
    count, is_walking = density_hz.cumsum(axis=-1) / RATE_HZ, np.arange(60) < 40
    swung_g = with_arm_swing(
        np.random.default_rng(0), gravity_g, 0 * gravity_g, count, density_hz, is_walking
    )
    swings = np.abs(swung_g).max(axis=(1, 2)) > 0
    assert swings.any()
    assert not swings[~is_walking].any()
    np.testing.assert_allclose(swung_g[..., WINDOW + 16 :], 0, atol=1e-6)
    power = (np.abs(np.fft.rfft(swung_g[swings, :, :WINDOW])) ** 2).sum(axis=(0, 1))
    strides = np.arange(len(power)) * RATE_HZ / WINDOW
    assert power[np.abs(strides - strides.round()) < 0.2].sum() > 0.95 * power.sum()
    assert power[np.abs(strides - 1) < 0.2].sum() > 0.1 * power.sum()


def test_the_seed_decides_the_batches():
    def inputs(seed):
        rng = np.random.default_rng(seed)
        return Sampler(list(synthetic_clips(rng, each=4)), rng).batch(12).inputs

    assert np.isfinite(inputs(0)).all()
    assert np.array_equal(inputs(0), inputs(0))
    assert not np.array_equal(inputs(0), inputs(1))


def test_every_made_up_pool_has_a_share():
    assert {clip.pool for clip in synthetic_clips(np.random.default_rng(0), each=1)} <= set(SHARES)


def test_fusion_leaves_the_motion_of_a_turning_sensor():
    time_s = np.arange(3000) / 100
    tilt, tilt_rate = 0.5 * np.sin(5 * time_s), 2.5 * np.cos(5 * time_s)
    to_sensor = Rotation.from_rotvec(np.outer(tilt, [0, 1, 0])).inv()
    motion_g = to_sensor.apply(np.outer(0.3 * np.sin(10 * time_s), [0, 0, 1]))
    signal = Signal(motion_g + to_sensor.apply([0, 0, 1]), 100, np.outer(np.degrees(tilt_rate), [0, 1, 0]))
    np.testing.assert_allclose(by_fusion(signal).acc_g[1000:], motion_g[1000:], atol=0.04)


def test_the_high_pass_has_half_the_power_at_its_corner():
    acc_g = np.outer(np.sin(np.arange(20_000) / 200 / 0.5), [1, 0, 0]) + np.array([0, 0, 1])
    np.testing.assert_allclose(
        (by_high_pass(acc_g, 200, 0.5)[2000:] ** 2).mean(axis=0), [0.25, 0, 0], atol=0.005
    )


def test_values_wrap_as_whole_numbers_do():
    counts = np.array([[0, 100, 127], [128, 200, -129]])
    np.testing.assert_allclose(wrapped(Signal(counts / 64, 10)).acc_g * 64, counts.astype(np.int8))


def test_spread_out_steps_are_moved_to_the_impacts_unless_those_give_another_total():
    trunk_g = stepping(1.8 * TIME_S.clip(10, 40) - 18 + 1.2 * TIME_S.clip(60, 90) - 72)
    early_s, too_fast_s = 10 + (np.arange(54) + 0.2) / 1.8, 60 + (np.arange(42) + 0.5) / 1.4
    count, is_timed = bouts_on_impacts(np.r_[early_s, too_fast_s], trunk_g)
    np.testing.assert_allclose(np.interp(10 + (np.arange(54) + 0.5) / 1.8, TIME_S, count) % 1, 0.5, atol=0.06)
    assert count[-1] == 54 + 42
    assert (is_timed[TIME_S < 50].all(), is_timed[(TIME_S > 60) & (TIME_S < 90)].any()) == (True, False)


@pytest.mark.parametrize(("delay_s", "clock_rate"), [(7.3, 1.02), (-4.0, 0.985)])
def test_a_count_is_carried_over_to_another_clock(delay_s, clock_rate):
    def count_at(time_s):
        return 1.3 * (time_s.clip(15, 105) - 15)

    true_count = count_at((TIME_S - delay_s) * clock_rate)
    np.testing.assert_allclose(on_other_clock(count_at(TIME_S), stepping(true_count)), true_count, atol=0.1)


def test_each_swing_of_a_slow_foot_is_two_steps_without_a_pause():
    count = count_from_swings(10 + 4.0 * np.arange(10), len(TIME_S))
    assert count[-1] == 19
    np.testing.assert_allclose(np.gradient(count)[(TIME_S > 12) & (TIME_S < 45)] * CLIP_RATE_HZ, 0.5)


def test_daily_life_is_cut_into_pools_by_activity():
    count = 1.5 * (TIME_S.clip(30, 50) - 30)
    activities = ((0, 25, "sitting"), (25, 30, "shuffling"), (30, 50, "walking"), (50, 120, "cycling"))
    back = Recording(
        name="a_lower-back",
        trace=Trace.from_signal(Signal(stepping(count), CLIP_RATE_HZ)),
        true_steps=30,
        truth="derived",
        fold_group="a",
        subject="a",
        step_times_s=30 + (np.arange(30) + 0.5) / 1.5,
        daily_life=True,
        activities=activities,
    )
    clips = clips_of(Dataset(name="harth", description="", truth="", load=lambda: [back]))
    found = {clip.pool: (clip.count[-1], (1 - clip.weight).sum() / CLIP_RATE_HZ) for clip in clips}
    assert found == {
        "bouts": (30, 5),
        "rest": (0, pytest.approx(5, abs=0.1)),
        "road-cycling": (0, 0),
    }


def test_no_test_dataset_is_trained_on():
    assert not any(get_dataset(name).is_test for name in TRAINING_DATASETS)


@pytest.fixture
def train_with(monkeypatch):
    """`train`, on three people at rest for each dataset, and with a given `fit`."""

    def dataset(name):
        trace = Trace.from_signal(Signal(stepping(0 * TIME_S[:400]), CLIP_RATE_HZ))
        rests = [
            Recording(
                name=f"{n}",
                trace=trace,
                true_steps=0,
                truth="activity",
                fold_group=f"{name}/{n}",
                position="wrist",
            )
            for n in range(3)
        ]
        return Dataset(name=name, description="", truth="", load=lambda: rests)

    def train(fit, *arguments, **options):
        monkeypatch.setitem(sys.modules, "stepbench.bench.training.fitting", SimpleNamespace(fit=fit))
        return rebuild.train(*arguments, **options)

    monkeypatch.setattr(rebuild, "importlib", SimpleNamespace(util=SimpleNamespace(find_spec=str)))
    monkeypatch.setattr(rebuild, "ProcessPoolExecutor", lambda jobs, env: ThreadPoolExecutor(1))
    monkeypatch.setattr(rebuild, "get_dataset", dataset)
    monkeypatch.setattr(rebuild, "synthetic_clips", lambda rng: [])
    monkeypatch.setattr(rebuild, "_all_clips", rebuild._all_clips.__wrapped__)
    return train


@pytest.mark.parametrize("start", [None, "all"])
def test_training_keeps_the_held_out_subjects_from_each_model(start, train_with, tmp_path, monkeypatch):
    shipped = Network.load(WEIGHTS_FOLDER / "all.npz")
    saw_wang = replace(shipped, seen_groups=frozenset({"wang/0", "earlier"}))
    monkeypatch.setattr(rebuild, "_networks_to_start_from", lambda start, design: [saw_wang])

    def fit(clips, updates, seed, start, design, teacher):
        seen = frozenset(clip.fold_group for clip in clips) | (start.seen_groups if start else set())
        return replace(shipped, seen_groups=seen)

    figures = train_with(fit, tmp_path, start=start)

    seen = {file.stem: Network.load(file).seen_groups for file in tmp_path.glob("*.npz")}
    assert [model for model in FOLDS if "earlier" in seen[model]] == (["fold-1", "fold-3"] if start else [])
    assert len(seen["all"] - {"earlier"}) == 3 * len(TRAINING_DATASETS)
    for group in seen["all"] - {"earlier"}:
        assert sum(group not in seen[fold] for fold in FOLDS) == 1
        assert group not in seen[MODEL_WITHOUT[group.split("/")[0]]]
    assert list(figures) == ["data", "measure", "recordings", "out_of_fold", "dataset_left_out"]


def test_step_tiny_is_trained_and_scored_on_the_same_folds(train_with, tmp_path):
    def fit(clips, updates, seed, start, design, teacher):
        assert (design, updates, type(teacher)) == (STEP_TINY, STEP_TINY.updates, Network)
        return replace(StepTiny()._network, seen_groups=frozenset(clip.fold_group for clip in clips))

    figures = train_with(fit, tmp_path, algorithm="step-tiny", jobs=1)
    groups = {name: [f"{name}/{n}" for n in range(3)] for name in TRAINING_DATASETS}
    seen = {file.stem: TinyNetwork.load(file).seen_groups for file in tmp_path.glob("*.npz")}
    assert set(seen) == {"all", *FOLDS}
    assert all(seen["all"] - seen[fold] == groups_kept_from_models(groups)[fold] for fold in FOLDS)
    assert figures["false_steps_per_h"].tolist() == [0]
    assert (tmp_path / "figures.csv").exists()


@pytest.mark.parametrize("counter", [StepCnn, StepTiny])
def test_averaged_weights_are_the_mean_within_their_rounding(counter):
    first, second = (counter(model=fold)._network for fold in FOLDS[:2])
    mean = rebuild.averaged([first, second])
    assert mean.seen_groups == first.seen_groups | second.seen_groups
    for (kernel, bias), one, other in zip(
        mean.unrounded(), first.unrounded(), second.unrounded(), strict=True
    ):
        np.testing.assert_allclose(kernel, (one[0] + other[0]) / 2, atol=np.abs(kernel).max() / 127)
        np.testing.assert_allclose(bias, (one[1] + other[1]) / 2, atol=1e-3)


def test_runs_from_one_start_share_the_updates_and_no_seed(train_with, tmp_path, monkeypatch):
    start, runs = replace(StepCnn()._network, seen_groups=frozenset()), []
    monkeypatch.setattr(rebuild, "_networks_to_start_from", lambda *_: [start])

    def fit(clips, updates, seed, start, design, teacher):
        runs.append((updates, seed))
        return start

    for seed in (0, 1):
        train_with(fit, tmp_path, start="all", updates=400, seed=seed)
    assert sorted(seed for updates, seed in set(runs) if updates == 100) == list(range(8))


def test_a_teacher_never_saw_the_people_who_are_held_out():
    everyone = StepCnn()._network.seen_groups
    for fold in FOLDS:
        held_out = everyone - StepCnn(model=fold)._network.seen_groups
        assert held_out
        assert held_out.isdisjoint(rebuild._teacher(held_out).seen_groups)


def test_only_our_networks_can_be_trained(cli, tmp_path):
    status, _, message = cli("train", "--algorithm", "ring", "--out", tmp_path / "weights")
    assert (status, "step-tiny" in message) == (2, True)


def test_every_real_clip_names_its_group(real_dataset):
    assert {clip.fold_group for clip in clips_of(real_dataset("wang"))} == {"wang"}


def test_each_group_is_in_one_fold_and_each_dataset_is_left_out_of_a_model():
    groups = {name: {f"{name}/{number}" for number in range(7)} for name in TRAINING_DATASETS}
    held_out = groups_kept_from_models(groups)
    assert not held_out["all"]
    assert sorted(group for fold in FOLDS for group in held_out[fold]) == sorted(
        set().union(*groups.values())
    )
    for name in TRAINING_DATASETS:
        assert groups[name] <= held_out[MODEL_WITHOUT[name]]


def test_figures_come_from_the_model_that_never_saw_the_recording(real_dataset):
    wang = real_dataset("wang")
    unseen = StepCnn(model=MODEL_WITHOUT["wang"])
    errors = [count_steps(unseen, walk.trace).count / walk.true_steps - 1 for walk in wang.recordings()]
    card, _ = measure(
        {fold: Network.load(WEIGHTS_FOLDER / f"{fold}.npz") for fold in FOLDS},
        [wang, real_dataset("brajdic")],
    )
    card = card.query("data == 'wang'")
    row = next(card.itertuples())
    assert (row.data, row.measure, row.recordings) == ("wang", "MAPE (%)", 18)
    assert row.out_of_fold == row.dataset_left_out == pytest.approx(100 * np.abs(errors).mean())
    shipped = pd.read_csv(WEIGHTS_FOLDER / "figures.csv").query("data == 'wang'")
    assert shipped["out_of_fold"].tolist() == pytest.approx(card["out_of_fold"].tolist(), abs=0.3)


def test_the_shipped_figures_fill_the_model_card():
    tables = card_tables()
    assert all(f"| {name} |" in tables["by-data"] for name in TRAINING_DATASETS)
    assert "–" not in tables["pooled"]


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


def test_training_goes_on_from_weights_and_keeps_their_people():
    need_module("torch")
    from stepbench.bench.training.fitting import fit

    start = Network.load(WEIGHTS_FOLDER / "fold-1.npz")
    clips = [replace(clip, fold_group="new") for clip in synthetic_clips(np.random.default_rng(0), each=2)]
    network = fit(clips, 20, 0, start)
    assert network.seen_groups == start.seen_groups | {"new"}
    assert sys.float_info.min / 2 > 0, "The fit left denormal numbers switched off."
    assert 0.99 < np.corrcoef(network.kernels[3].ravel(), start.kernels[3].ravel())[0, 1] < 1


def test_step_tiny_goes_on_from_weights_and_keeps_the_people_of_its_teacher():
    need_module("torch")
    from stepbench.bench.training.fitting import fit

    start = StepTiny(model="fold-1")._network
    teacher = replace(StepCnn()._network, seen_groups=frozenset({"the teacher's"}))
    network = fit(list(synthetic_clips(np.random.default_rng(0), each=2)), 20, 0, start, STEP_TINY, teacher)
    assert network.seen_groups == start.seen_groups | {"the teacher's"}
    assert 0.99 < np.corrcoef(*(one.unrounded()[3][0].ravel() for one in (network, start)))[0, 1] < 1


def test_step_tiny_in_whole_numbers_is_close_to_the_network_that_was_trained():
    need_module("torch")
    from stepbench.bench.training.fitting import _Model

    rng, network = np.random.default_rng(0), StepTiny()._network
    inputs = Sampler(list(synthetic_clips(rng, each=2)), rng, STEP_TINY).batch(8).inputs
    model = _Model(STEP_TINY, frozenset())
    model.take(network)
    trained = model(inputs).detach().numpy()
    whole = np.stack([network.outputs((ONE * window).astype(np.int8)) for window in inputs])
    assert np.abs(whole / OUTPUT_ONE - trained).mean() < 0.05 * trained.std()
