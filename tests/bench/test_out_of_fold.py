"""No cell is scored by a model, or by tuned parameters, that saw its subject."""

import pytest

from stepbench.algorithms import Algorithm, Steps, get_algorithm, learned
from stepbench.bench import run, tune
from stepbench.bench.execution.plan import assign
from stepbench.bench.leaderboard.selection import load_cases
from stepbench.datasets import StepbenchError

from needs import PROJECT
from toy_data import HUMPS, dataset_of, walk, walks


def test_a_fitted_model_never_meets_a_subject_that_it_saw_at_any_position():
    class Memoriser(Algorithm):
        """Counts 1000 for a subject that it has seen, and otherwise how many it has seen."""

        durations_s: frozenset = learned()

        def fit(self, examples):
            return self.replace(durations_s=frozenset(example.signal.duration_s for example in examples))

        def detect(self, signal):
            return Steps.total(1000 if signal.duration_s in self.durations_s else len(self.durations_s))

    recordings = [
        walk(f"{n}-{position}", f"s{n}", 10 + n, amplitude_g, position=position)
        for n in range(10)
        for position, amplitude_g in (("wrist", 0.3), ("hip", 0.5))
    ]
    assert run(dataset_of(recordings), Memoriser).results["steps"].tolist() == [8] * 20
    alone = run(dataset_of(recordings[:2]), Memoriser).results
    assert alone["message"].tolist() == ["fit needs labelled recordings of another subject"] * 2


def test_a_pretrained_model_is_scored_by_a_variant_that_never_saw_the_subject():
    class Pretrained(Algorithm):
        variant: int = learned(default=0)

        def trained_variants(self):
            seen = [{"toy/s0", "toy/s1", "toy/s2"}, {"toy/s0", "toy/s1"}, {"toy/s0", "toy/s2"}]
            return [(self.replace(variant=number), frozenset(groups)) for number, groups in enumerate(seen)]

        def detect(self, signal):
            return Steps.total(self.variant)

    results = run(walks(4), Pretrained).results
    assert results["status"].tolist() == ["skipped", "ok", "ok", "ok"]
    assert results["steps"].dropna().tolist() == [2, 1, 0]


@pytest.mark.parametrize("name", ["oxford", "clemson", "brajdic", "bangle", "wisdm", "wang"])
def test_step_cnn_is_sent_to_workers_with_weights_that_never_saw_the_subject(real_dataset, name):
    counter, cases = get_algorithm("step-cnn"), load_cases([real_dataset(name)])
    plan = assign(counter, cases, workers=None, use_cache=True, time_limit_s=60)
    variants = counter.trained_variants()
    seen_by = {
        parcel: next(s for v, s in variants if vars(v) == vars(parcel.unpack()))
        for parcel in set(plan.values())
    }
    assert {case.recording.fold_group for case in cases} & variants[0][1]
    for case, parcel in plan.items():
        assert case.recording.fold_group not in seen_by[parcel]


@pytest.mark.filterwarnings("ignore:.*failed on a recording")
def test_a_fit_that_fails_fails_its_cells():
    class Forgetful(Algorithm):
        def fit(self, examples):
            pass

        def detect(self, signal):
            return Steps.total(0)

    results = run(walks(2), Forgetful).results
    assert set(results["status"]) == {"failed"}
    assert results["message"].str.contains("fit must return").all()


def test_the_scikit_learn_example_learns():
    board = run("sim-ring", [PROJECT / "examples/cadence_trees.py", "naive-peaks"]).leaderboard.set_index(
        "algorithm"
    )
    assert board.loc["cadence-trees", "failed"] == 0
    assert board.loc["cadence-trees", "mape_pct"] < 20
    assert board.loc["cadence-trees", "false_steps_per_h"] < board.loc["naive-peaks", "false_steps_per_h"]


@pytest.fixture
def humps(tmp_path):
    (tmp_path / "humps.py").write_text(HUMPS)
    return tmp_path / "humps.py"


def test_tuning_counts_false_steps(humps):
    """A height of 1.05 g finds every step, as 1.12 g does, but counts fidgeting too."""
    walking = [walk(f"walk{n}", f"s{n}", amplitude_g=0.15) for n in range(5)]
    fidgeting = [walk(f"rest{n}", f"s{n}", amplitude_g=0.1, true_steps=0) for n in range(5)]
    tuning = tune(humps, {"height_g": [1.05, 1.12]}, dataset_of(walking + fidgeting))
    assert tuning.best.label == "humps:height_g=1.12"
    assert tuning.summary["mape_pct"].tolist() == [100, 0]
    assert tuning.settings.set_index("algorithm").loc["humps:height_g=1.05", "objective"] == pytest.approx(72)


def test_a_setting_that_suits_only_one_subject_earns_nothing_out_of_fold(humps):
    """Only the soft walker needs the lower height, and no other subject can teach that."""
    recordings = [walk(f"walk{n}", f"s{n}", amplitude_g=0.4 if n else 0.15) for n in range(5)]
    with pytest.warns(UserWarning, match="false steps cannot count"):
        tuning = tune(humps, {"height_g": ["1.1"]}, dataset_of(recordings))
    assert tuning.settings["mape_pct"].min() == 0
    assert tuning.summary["mape_pct"].tolist() == [20, 20]


@pytest.mark.filterwarnings("ignore:.*false steps cannot count")
def test_tuning_needs_two_subjects(humps):
    with pytest.raises(StepbenchError, match="two subjects"):
        tune(humps, None, walks(1))
