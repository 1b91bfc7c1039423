import numpy as np
import pytest

from stepbench.algorithms import Signal, count_steps, get_algorithm
from stepbench.datasets import StepbenchError

from signals import bouncing


@pytest.mark.parametrize("name", ["step-cnn", "verisense", "bangle", "ring"])
def test_a_direct_call_at_another_rate_counts_as_the_leaderboard_does(name):
    algorithm, signal = get_algorithm(name), bouncing(duration_s=60).resampled(100.0)
    assert signal.rate_hz != algorithm.rate_hz
    direct, counted = algorithm.detect(signal), count_steps(algorithm, signal)
    assert direct.count == counted.count > 0
    assert direct.stages.keys() == counted.stages.keys() != set()


@pytest.mark.parametrize(
    "call",
    [
        lambda: get_algorithm("ring").detect(np.ones((100, 3))),
        lambda: count_steps(get_algorithm("ring"), np.ones((100, 3))),
        lambda: count_steps("ring", Signal(np.ones((100, 3)), 50)),
    ],
)
def test_a_wrong_type_is_told_what_is_accepted(call):
    with pytest.raises(StepbenchError, match=r"takes (a Signal|an algorithm)"):
        call()
