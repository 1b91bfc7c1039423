"""A mistake in a call from Python gets an error that says what is accepted."""

import numpy as np
import pandas as pd
import pytest

from stepbench.algorithms import Algorithm, get_algorithm
from stepbench.bench import check, new, run, tune
from stepbench.datasets import StepbenchError

from toy_data import dataset_of, walk, walks


@pytest.mark.parametrize(
    ("call", "accepted"),
    [
        (lambda: get_algorithm(None), "subclass or instance of Algorithm"),
        (lambda: get_algorithm(Algorithm), "detect"),
        (lambda: check(len), "subclass or instance of Algorithm"),
        (lambda: check(["ring"]), "subclass or instance of Algorithm"),
        (lambda: check("ring", time_limit_s="60"), "number of seconds"),
        (lambda: new(3), "text"),
        (lambda: run(walks(1), lambda signal: 0), "subclass or instance of Algorithm"),
        (lambda: run(walks(1), [["ring"]]), "subclass or instance of Algorithm"),
        (lambda: run(np.zeros((9, 3)), "ring"), "Dataset objects.*ndarray"),
        (lambda: run(pd.DataFrame({"x": [0]}), "ring"), "Dataset objects.*DataFrame"),
        (lambda: run([walk("a", "s")], "ring"), "Dataset objects.*Recording"),
        (lambda: run(walks(1), "ring", jobs=1.5), "whole number"),
        (lambda: run(walks(1), "ring", scheduler=8786), "address"),
        (lambda: tune("ring", "sim-ring"), "a dict"),
        (lambda: tune("ring", {"low_hz": 0.5}), "list of values"),
        (lambda: tune("ring", folds="3"), "whole number"),
    ],
)
def test_a_wrong_type_is_explained(call, accepted):
    with pytest.raises(StepbenchError, match=accepted):
        call()


def test_recordings_of_one_name_are_refused():
    recordings = [walk("walk", f"s{n}", 10 + n) for n in range(3)]
    with pytest.raises(StepbenchError, match="3 recordings of toy are called 'walk'"):
        run(dataset_of(recordings), "vendor")


def test_an_entry_that_is_named_twice_runs_once_unless_it_differs():
    ring = get_algorithm("ring")
    entries = ["ring", "ring:enter_s=4", ring.replace(enter_s=4), "fft-gyro"]
    assert run(walks(1), entries, jobs=1).results["algorithm"].tolist() == ["ring", "fft-gyro"]
    oxford = get_algorithm("oxford")
    with pytest.raises(StepbenchError, match="Two different algorithms"):
        run(walks(1), [oxford, oxford.replace(earlier=(1.0, 1.0, 1.0))])
