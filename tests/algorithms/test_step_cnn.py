import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import correlate
from scipy.spatial.transform import Rotation

from stepbench.algorithms import Signal, count_steps
from stepbench.algorithms.cnn import decoding
from stepbench.algorithms.cnn.blocks import BLOCK, RATE_HZ, frame_times_s, in_whole_blocks
from stepbench.algorithms.cnn.features import FEATURE_BLOCKS_AFTER, FEATURE_BLOCKS_BEFORE, FEATURES, features
from stepbench.algorithms.cnn.network import FORMAT_2_RULES, LAYERS, RULES, Network, Prediction
from stepbench.algorithms.cnn.rhythm import rhythm
from stepbench.algorithms.cnn.trained import TRAINING_DATASETS
from stepbench.algorithms.core.counting import OVERLAP_S
from stepbench.algorithms.core.unseen import NoUnseenVariant, scoring
from stepbench.algorithms.step_cnn import WEIGHTS_FOLDER, StepCnn
from stepbench.bench.robustness.devices import by_high_pass, wrapped
from stepbench.datasets import StepbenchError, Trace
from stepbench.datasets.daily_life import step_free_parts


def random_network(rng):
    kernels = [rng.normal(0, 0.1, (layer.taps, layer.inputs, layer.outputs)) for layer in LAYERS]
    biases = [rng.normal(0, 0.1, layer.outputs) for layer in LAYERS]
    return Network.rounded(kernels, biases, frozenset({"a/1", "b"}))


def decode(prediction, duration_s):
    return decoding.decode(prediction, duration_s, FORMAT_2_RULES)


def steady(gait, cadence_hz=1.75):
    """A prediction whose steps fall at whole multiples of the period."""
    angle = 2 * np.pi * cadence_hz * frame_times_s(len(gait))
    return Prediction(gait, np.full(len(gait), cadence_hz), np.column_stack([np.cos(angle), np.sin(angle)]))


def walk(cadence_hz=1.8, duration_s=60, rate_hz=50.0, size_g=0.25):
    """A trunk that bounces and surges with each step, and sways with each stride."""
    angle = 2 * np.pi * cadence_hz * np.arange(round(duration_s * rate_hz)) / rate_hz
    motion = [0.6 * np.sin(angle), 0.3 * np.sin(angle / 2), np.cos(angle) + 0.3 * np.cos(2 * angle)]
    noise_g = np.random.default_rng(0).normal(0, 0.01, (len(angle), 3))
    return Signal(size_g * np.column_stack(motion) + [0, 0, 1] + noise_g, rate_hz)


def smooth_bounce(cadence_hz=2.0, rate_hz=50.0):
    """A walk of 30 s without gravity and without impacts. Upside down it looks much the same."""
    angle = 2 * np.pi * cadence_hz * np.arange(round(30 * rate_hz)) / rate_hz
    motion_g = [0.1 * np.sin(angle / 2), 0.05 * np.cos(angle), 0.4 * np.sin(angle)]
    return Signal(np.column_stack(motion_g), rate_hz)


def unseen_variant(recording):
    return next(variant for variant, seen in StepCnn().trained_variants() if recording.fold_group not in seen)


@pytest.mark.parametrize("samples", [8, 200, 1000])
def test_the_network_agrees_with_plain_correlation(samples, monkeypatch):
    monkeypatch.setattr("stepbench.algorithms.cnn.layers._PASS_SAMPLES", 320)
    rng = np.random.default_rng(0)
    network, inputs = random_network(rng), rng.normal(size=(samples, len(FEATURES)))
    values = inputs
    for layer, kernel, scale, bias in zip(
        LAYERS, network.kernels, network.scales, network.biases, strict=True
    ):
        spread = np.zeros(((layer.taps - 1) * layer.dilation + 1, *kernel.shape[1:]))
        spread[:: layer.dilation] = kernel * scale
        margin = (len(spread) - layer.stride) // 2
        padded = np.pad(values, ((2 * margin, 0) if layer.is_causal else (margin, margin), (0, 0)))
        response = np.hstack([correlate(padded, one, "valid") for one in np.moveaxis(spread, 2, 0)])
        response = response[:: layer.stride] + bias
        if layer is not LAYERS[-1]:
            response = response.clip(min=0) + (values if response.shape == values.shape else 0)
        values = response
    assert values.shape == (samples // 4, 4)
    np.testing.assert_allclose(network.outputs(np.float32(inputs.T)).T, values, rtol=1e-3, atol=1e-3)


def test_weights_are_rounded_to_8_bits_and_survive_their_file(tmp_path):
    rng = np.random.default_rng(1)
    kernels = [rng.uniform(-1, 1, (layer.taps, layer.inputs, layer.outputs)) for layer in LAYERS]
    biases = [rng.normal(size=layer.outputs).astype(np.float32) for layer in LAYERS]
    Network.rounded(kernels, biases, frozenset({"a/1", "b"})).save(tmp_path / "mine.npz")
    loaded = Network.load(tmp_path / "mine.npz")
    for kernel, whole, scale in zip(kernels, loaded.kernels, loaded.scales, strict=True):
        assert whole.dtype == np.int8
        np.testing.assert_allclose(whole * scale, kernel, atol=0.5 / 127 + 1e-6)
    assert np.array_equal(np.concatenate(loaded.biases), np.concatenate(biases))
    mine = StepCnn(model=tmp_path / "mine.npz")
    assert [seen for _, seen in mine.trained_variants()] == [{"a/1", "b"}]
    assert tmp_path / "mine.npz" in mine.data_files()


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda file: None, "no file"),
        (lambda file: file.write_text("time,x,y,z"), "not a file of weights"),
        (lambda file: np.savez(file, other=1), "not a file of weights"),
        (lambda file: np.savez(file, format_version=4), "newer stepbench"),
    ],
)
def test_a_wrong_file_of_weights_is_named(write, message, tmp_path):
    write(tmp_path / "mine.npz")
    with pytest.raises(StepbenchError, match=message):
        StepCnn(model=tmp_path / "mine.npz").detect(walk())


def test_weights_of_format_1_count_as_they_did(tmp_path):
    """The expected values come from version 0.1, with the same random weights and signal."""
    shapes = [(8, 6, 32), (3, 32, 32), (3, 32, 32), (4, 32, 48), *[(3, 48, 48)] * 7, (1, 48, 4)]
    rng, arrays = np.random.RandomState(1), {}
    for number, shape in enumerate(shapes):
        arrays[f"kernel_{number}"] = rng.normal(0, 0.075, shape).astype(np.float16)
        arrays[f"bias_{number}"] = rng.normal(0, 0.04, shape[2]).astype(np.float16)
    arrays |= {"kernel_11": arrays["kernel_11"] / 4, "bias_11": np.float16([2, 1.5, 0, 0])}
    np.savez(tmp_path / "old.npz", seen_groups=["a/1"], **arrays)
    old, signal = StepCnn(model=tmp_path / "old.npz"), Signal(rng.normal([0, 0, 1], 0.3, (803, 3)), RATE_HZ)
    steps = old.detect(signal)
    assert steps.count == 65
    np.testing.assert_allclose(steps.times_s[::15], [0.4254, 11.77, 23.3842, 35.0764, 46.8203], atol=1e-3)
    np.testing.assert_allclose(steps.stages["step_density_hz"][::80], [1.5636, 1.3017, 1.213], atol=1e-3)
    assert [seen for _, seen in old.trained_variants()] == [{"a/1"}]
    with pytest.raises(StepbenchError, match="with gravity"):
        count_steps(old, Trace.from_signal(signal, has_gravity=False))


def old_weights(file):
    """A file of format 2. With these random weights, each rule of the decoder changes the count."""
    rng, arrays = np.random.RandomState(2), {}
    for number, layer in enumerate(LAYERS):
        arrays[f"kernel_{number}"] = rng.randint(
            -127, 128, (layer.taps, layer.inputs, layer.outputs), np.int8
        )
        arrays[f"scale_{number}"] = np.full(layer.outputs, 0.0009, np.float32)
        arrays[f"bias_{number}"] = rng.normal(0, 0.04, layer.outputs).astype(np.float32)
    arrays |= {"scale_9": np.float32([6, 3, 2, 2]) / 1e4, "bias_9": np.float32([2.6, 0.9, 0, 0])}
    np.savez(file, format_version=2, seen_groups=["a/1"], **arrays)
    return Signal(rng.normal([0, 0, 1], 0.3, (4003, 3)), RATE_HZ)


def test_weights_of_format_2_count_as_they_did(tmp_path):
    """The expected values come from version 0.2, with the same weights and signal."""
    signal = old_weights(tmp_path / "old.npz")
    steps = StepCnn(model=tmp_path / "old.npz").detect(signal)
    assert (steps.count, np.diff(steps.stages["unsure_s"]).sum()) == (252, 22.75)
    expected_s = [22.783, 59.293, 94.435, 132.137, 167.965, 202.58, 239.539]
    np.testing.assert_allclose(steps.times_s[::40], expected_s, atol=2e-3)


def test_the_rules_are_kept_with_the_weights(tmp_path):
    strict = replace(Network.load(WEIGHTS_FOLDER / "all.npz"), rules=RULES._replace(threshold=2.0))
    strict.save(tmp_path / "strict.npz")
    assert StepCnn(model=tmp_path / "strict.npz").detect(walk()).count == 0 < StepCnn().detect(walk()).count


def test_own_weights_run_beside_the_shipped_ones(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    replace(Network.load(WEIGHTS_FOLDER / "all.npz"), rules=RULES._replace(threshold=2.0)).save("mine.npz")
    np.savetxt(
        "walk.csv",
        np.column_stack([walk().time_s, walk().acc_g]),
        delimiter=",",
        header="time,x,y,z",
        comments="",
    )
    (tmp_path / "manifest.csv").write_text("file,steps\nwalk.csv,108\n")
    entries = "--algorithm", "step-cnn", "--algorithm", "step-cnn:model=mine.npz"
    assert cli("run", "--dataset", tmp_path, *entries, "--jobs", 1, "--out", "out")[0] == 0
    counts = pd.read_csv("out/results.csv").set_index("algorithm")["steps"].to_dict()
    assert counts == {"step-cnn": pytest.approx(108, abs=2), "step-cnn:model=mine.npz": 0}


def test_a_folder_of_weights_brings_its_folds(tmp_path):
    for file in StepCnn().data_files():
        shutil.copy(file, tmp_path)
    mine = StepCnn(model=tmp_path)
    assert [seen for _, seen in mine.trained_variants()] == [seen for _, seen in StepCnn().trained_variants()]
    assert {file.parent for file in mine.data_files()} == {tmp_path}
    assert mine.detect(walk()).count == StepCnn().detect(walk()).count


def test_the_network_itself_refuses_a_subject_that_it_saw_while_that_subject_is_scored():
    with scoring(["a/1"]), pytest.raises(NoUnseenVariant):
        random_network(np.random.default_rng(0)).predict(walk().acc_g)


def test_the_shipped_weights_are_small():
    assert sum(file.stat().st_size for file in StepCnn().data_files()) < 1_000_000


@pytest.mark.parametrize("gravity_g", [0, 1])
@pytest.mark.parametrize("seed", range(2))
def test_features_are_the_same_in_every_orientation(seed, gravity_g):
    noise_g = np.random.default_rng(seed).normal([0, 0, gravity_g - 1], 0.03, (320, 3))
    acc_g = walk(duration_s=20, rate_hz=RATE_HZ).acc_g + noise_g
    turned_g = Rotation.random(random_state=seed).apply(acc_g)
    rows = [row for row, name in enumerate(FEATURES) if gravity_g or name != "toward_peaks"]
    np.testing.assert_allclose(features(turned_g.T)[rows], features(acc_g.T)[rows], atol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_without_gravity_a_feature_follows_a_smooth_bounce(seed):
    bounce = smooth_bounce(rate_hz=RATE_HZ)
    turned_g = bounce.acc_g @ Rotation.random(random_state=seed).as_matrix()
    waveform = features(turned_g.T)[FEATURES.index("toward_peaks")]
    assert abs(np.corrcoef(waveform, bounce.acc_g[:, 2])[0, 1]) > 0.98


def test_the_rhythm_is_the_highest_autocorrelation_in_each_band():
    waveforms = np.random.default_rng(0).normal(size=(2, 3, 400))
    padded = np.pad(waveforms, ((0, 0), (0, 0), (200, 200)))
    for block in (0, 30, 49):
        span = 200 + np.arange((block - 17) * BLOCK, (block + 3) * BLOCK)
        by_lag = [
            (padded[..., span] * padded[..., span - lag]).sum(axis=1).mean(axis=1) for lag in range(9, 41)
        ]
        expected = np.reshape(by_lag, (4, 8, 2)).max(axis=1).T
        np.testing.assert_allclose(rhythm(waveforms)[..., block], expected, atol=1e-5)


def test_the_features_reach_just_as_far_as_they_say():
    acc_g = np.random.default_rng(0).normal(0.5, 0.2, (3, 80 * BLOCK))
    changed_g = acc_g + 3 * (np.arange(80 * BLOCK) // BLOCK == 30)
    blocks = np.flatnonzero((np.abs(features(changed_g) - features(acc_g)) > 1e-9).any(axis=0)) // BLOCK
    assert blocks.min() == 30 - FEATURE_BLOCKS_AFTER
    assert 20 < blocks.max() - 30 <= FEATURE_BLOCKS_BEFORE


@pytest.mark.parametrize("change_s", [70.0, 70.25, 70.5, 70.75])
def test_no_output_looks_9_s_ahead_or_further_back_than_chunks_overlap(change_s):
    """Resampling adds at most 0.8 s ahead, from 12.5 Hz."""
    signal = walk(duration_s=160, rate_hz=RATE_HZ, size_g=0.1)
    is_changed = (signal.time_s >= change_s) & (signal.time_s < change_s + 20)
    other_g = np.random.default_rng(0).normal([1, 0, 0], 0.05, signal.acc_g.shape)
    changed = Signal(np.where(is_changed[:, None], other_g, signal.acc_g), RATE_HZ)
    first, second = (StepCnn().detect(one) for one in (signal, changed))
    assert second.count < first.count - 20
    for start_s, stop_s, tolerance_s in ((0, change_s - 9, 0), (change_s + 20 + OVERLAP_S, 160, 1e-9)):
        times_s = first.between(start_s, stop_s).times_s
        assert len(times_s) > 10
        np.testing.assert_allclose(second.between(start_s, stop_s).times_s, times_s, rtol=0, atol=tolerance_s)


def test_cutting_out_stillness_changes_nothing_where_the_sensor_moves(monkeypatch):
    rng = np.random.default_rng(0)
    sizes_g = np.repeat([0.002, 0.2, 0.002, 0.2, 0.002, 0.2, 0.002], [900, 100, 3000, 50, 200, 333, 2000])
    acc_g, network = rng.normal([0, 0, 1], sizes_g[:, None]), random_network(rng)
    everywhere = Prediction.from_outputs(network.outputs(features(in_whole_blocks(acc_g))))
    lengths = []
    monkeypatch.setattr(
        "stepbench.algorithms.cnn.network.features",
        lambda acc_g: lengths.append(acc_g.shape[1]) or features(acc_g),
    )
    prediction = network.predict(acc_g)
    is_moving = prediction.phase.any(axis=1)
    assert 483 / 4 < is_moving.sum() < 483 / 4 + 40
    assert sum(lengths) < len(acc_g) / 3
    assert not prediction.gait[~is_moving].any()
    np.testing.assert_allclose(prediction.phase[is_moving], everywhere.phase[is_moving], rtol=1e-4, atol=1e-4)


def test_a_sensor_at_rest_has_no_steps_and_no_doubt():
    steps = StepCnn().detect(Signal(np.zeros((500, 3)), 50))
    assert (steps.count, steps.stages["unsure_s"].shape) == (0, (0, 2))


@pytest.mark.parametrize("cadence_hz", [0.7, 1.75, 4.3])
def test_the_phase_times_the_steps_though_the_cadence_is_a_little_wrong(cadence_hz):
    prediction = steady(np.ones(400), cadence_hz)._replace(cadence_hz=np.full(400, cadence_hz + 0.05))
    times_s = decode(prediction, 100).times_s
    expected_s = np.arange(1, 99.5 * cadence_hz) / cadence_hz
    np.testing.assert_allclose(times_s[(times_s > 0.1) & (times_s < 99.5)], expected_s, atol=0.03)


def test_with_a_phase_of_noise_the_cadence_is_counted():
    phase = np.random.default_rng(0).normal(0, 0.05, (4000, 2))
    prediction = Prediction(np.ones(4000), np.full(4000, 1.5), phase)
    assert len(decode(prediction, 1000).times_s) == pytest.approx(1500, rel=0.02)


@pytest.mark.parametrize(("has_gravity", "steps"), [(True, 0), (False, 175)])
def test_a_faint_phase_counts_only_without_gravity(has_gravity, steps):
    likely = steady(np.full(400, 0.65))
    faint = likely._replace(phase=0.1 * likely.phase, has_gravity=has_gravity)
    assert len(decode(faint, 99.9).times_s) == pytest.approx(steps, abs=1)


def test_a_walk_counts_without_one_sure_moment():
    decoded = decode(steady(np.full(400, 0.65)), 99.9)
    assert len(decoded.times_s) in (174, 175)
    assert not len(decoded.unsure_s)


def test_doubtful_gait_counts_after_a_walk_and_is_unsure_alone():
    decoded = decode(steady(np.repeat([0, 0.35, 0, 1, 0.35, 0], [80, 40, 120, 120, 40, 80])), 120)
    np.testing.assert_allclose(decoded.times_s[[0, -1]], [60, 100], atol=0.6)
    assert len(decoded.times_s) == pytest.approx(70, abs=1)
    np.testing.assert_allclose(decoded.unsure_s, [[20, 30]], atol=0.5)


@pytest.mark.parametrize("rate_hz", [12.5, 400.0])
@pytest.mark.parametrize(("cadence_hz", "size_g"), [(0.8, 0.06), (1.8, 0.25), (3.0, 0.9)])
def test_counts_from_a_very_slow_walk_to_a_run(cadence_hz, size_g, rate_hz):
    steps = count_steps(StepCnn(), walk(cadence_hz, 60, rate_hz, size_g))
    assert steps.count == pytest.approx(60 * cadence_hz, abs=2)


def test_steps_are_timed_at_the_peak_of_acceleration():
    times_s = StepCnn().detect(walk(cadence_hz=2.0)).times_s
    assert np.abs((times_s + 0.25) % 0.5 - 0.25).mean() < 0.04


@pytest.mark.parametrize("time_constant_s", [0.1, 1.0])
def test_counts_without_gravity(time_constant_s):
    linear = Signal(by_high_pass(walk().acc_g, 50, time_constant_s), 50)
    assert count_steps(StepCnn(), Trace.from_signal(linear, has_gravity=False)).count == pytest.approx(
        108, abs=2
    )


WEAK_SPRINT = pytest.mark.xfail(
    reason="For 75 s the hand is on the rail. So fast, that is taken for clapping."
)


@pytest.mark.parametrize("start_s", [75, pytest.param(0, marks=WEAK_SPRINT)])
@pytest.mark.parametrize(("cadence_hz", "tolerance"), [(3.5, 0.03), (4.0, 0.03), (4.4, 0.05)])
def test_counts_a_real_run_sped_up_to_a_sprint(cadence_hz, tolerance, start_s, real_dataset):
    run = next(one for one in real_dataset("dsads").recordings() if one.name == "p1_running_left-wrist")
    signal, steps = run.trace.segments[0].signal.between(start_s, 300), (run.step_times_s >= start_s).sum()
    sprint = Signal(signal.acc_g, signal.rate_hz * cadence_hz / (steps / signal.duration_s))
    assert count_steps(unseen_variant(run), sprint).count == pytest.approx(steps, rel=tolerance)


@pytest.mark.parametrize("cadence_hz", [1.5, 1.8, 2.0, 2.3])
def test_counts_a_smooth_bounce_without_gravity_in_any_orientation(cadence_hz):
    bounce = smooth_bounce(cadence_hz).resampled(RATE_HZ)
    for turn in (Rotation.identity(), *Rotation.random(5, random_state=0)):
        steps = StepCnn().detect(Signal(bounce.acc_g @ turn.as_matrix(), RATE_HZ))
        assert steps.count == pytest.approx(30 * cadence_hz, abs=3)


def test_counts_a_run_that_is_clipped_or_wrapped(real_dataset):
    run = next(one for one in real_dataset("dsads").recordings() if one.name == "p1_running_chest")
    signal = run.trace.segments[0].signal
    assert (np.abs(signal.acc_g) > 2).any(axis=1).mean() > 0.05
    for form in (Signal(signal.acc_g.clip(-2, 2), signal.rate_hz), wrapped(signal)):
        assert count_steps(unseen_variant(run), form).count == pytest.approx(run.true_steps, rel=0.03)


TREMORS = [(tremor_hz, size_g) for size_g in (0.3, 0.1) for tremor_hz in (4.0, 4.5, 5.0, 6.0)]
HIDES_STEPS = pytest.mark.xfail(
    reason="A slow tremor of three times the walk's strength hides 7 of 60 steps."
)


def with_tremor(signal, tremor_hz, size_g):
    tremor_g = size_g * np.outer(np.sin(2 * np.pi * tremor_hz * signal.time_s), [0.6, 0.48, 0.64])
    return Signal(signal.acc_g + tremor_g, signal.rate_hz)


@pytest.mark.parametrize(("tremor_hz", "size_g"), TREMORS)
def test_a_tremor_is_no_sprint(tremor_hz, size_g):
    rest, slow = Signal(np.tile([0, 0, 1], (3000, 1)), 50), walk(cadence_hz=1.0, size_g=0.1)
    assert count_steps(StepCnn(), with_tremor(rest, tremor_hz, size_g)).count == 0
    assert 50 < count_steps(StepCnn(), with_tremor(slow, tremor_hz, size_g)).count <= 62


@pytest.mark.parametrize(
    ("tremor_hz", "size_g"), [pytest.param(*TREMORS[0], marks=HIDES_STEPS), *TREMORS[1:]]
)
def test_a_tremor_hides_no_slow_walk(tremor_hz, size_g):
    shaken = with_tremor(walk(cadence_hz=1.0, size_g=0.1), tremor_hz, size_g)
    assert count_steps(StepCnn(), shaken).count == pytest.approx(60, rel=0.1)


@pytest.mark.parametrize("size_g", [0.1, 0.3, 0.5])
def test_violent_noise_with_gravity_is_no_walk(size_g):
    acc_g = np.random.default_rng(0).normal([0, 0, 1], size_g, (round(120 * RATE_HZ), 3))
    assert StepCnn().detect(Signal(acc_g, RATE_HZ)).count < 5


def test_the_density_adds_up_to_the_count():
    steps = StepCnn().detect(walk(rate_hz=RATE_HZ))
    area = np.trapezoid(steps.stages["step_density_hz"], steps.stages["time_s"])
    assert area == pytest.approx(steps.count, rel=0.05)


@pytest.mark.parametrize("name", TRAINING_DATASETS)
def test_every_group_has_a_variant_that_never_saw_it(name, real_dataset):
    groups = {recording.fold_group for recording in real_dataset(name).recordings()}
    (default, seen_by_default), *folds = StepCnn().trained_variants()
    assert default.model == StepCnn().model
    assert groups <= seen_by_default
    for group in groups:
        assert sum(group not in seen for _, seen in folds) == 1


def test_no_simulated_person_was_seen():
    seen = frozenset().union(*(groups for _, groups in StepCnn().trained_variants()))
    assert {group.split("/")[0] for group in seen} == set(TRAINING_DATASETS)


@pytest.mark.parametrize(
    ("name", "mape_limit", "lost_walks", "false_steps_limit"),
    [
        ("clemson", 2.0, 1, None),
        ("oxford", 1.2, 0, None),
        ("brajdic", 1.6, 0, None),
        ("wang", 5.3, 0, None),
        ("bangle", 2.8, 0, 10),
        ("wisdm", None, 0, 60),
        ("dsads", 0.7, 0, 115),
        ("ulift", None, 0, 2),
        ("felius", 2.5, 3, None),
        ("brunner", None, 0, 400),
        ("harth", None, 0, 78),
    ],
)
def test_accuracy_out_of_fold(name, mape_limit, lost_walks, false_steps_limit, real_dataset):
    """Each limit is a little over the value in the model card."""
    recordings = [
        part for whole in real_dataset(name).recordings() for part in (whole, *step_free_parts(whole))
    ]
    scored = [
        one
        for one in recordings
        if one.true_steps is not None and not one.daily_life and (name == "wang" or not one.unranked_reason)
    ]
    counts = np.array([count_steps(unseen_variant(recording), recording.trace).count for recording in scored])
    truths = np.array([recording.true_steps for recording in scored])
    hours = np.array([recording.trace.duration_s / 3600 for recording in scored])
    walks = truths > 0
    assert (counts < truths / 2).sum() <= lost_walks
    if mape_limit:
        assert 100 * np.abs(counts[walks] / truths[walks] - 1).mean() < mape_limit
    if false_steps_limit:
        assert counts[~walks].sum() / hours[~walks].sum() < false_steps_limit
