import dataclasses
from typing import Literal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepbench.algorithms import Algorithm, Steps, get_algorithm, installed_algorithms
from stepbench.algorithms.core.parameters import parse_settings
from stepbench.datasets import StepbenchError

from toy_data import HUMPS


class FFTPeakCounter(Algorithm):
    height_g: float = 1.2
    taps: int = 5
    smooth: bool = False
    axis: Literal["x", "z"] = "z"
    band_hz: tuple[float, float] = (0.5, 3.0)
    limit_s: float | None = 2.0

    def detect(self, signal):
        return Steps.total(0)


def test_the_name_comes_from_the_class_and_the_label_from_changed_parameters():
    assert FFTPeakCounter().label == FFTPeakCounter(taps=5).label == "fft-peak-counter"
    assert FFTPeakCounter(band_hz=(1.0, 2.5), taps=3).label == "fft-peak-counter:taps=3,band_hz=1/2.5"


def test_instances_are_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        FFTPeakCounter().taps = 3


def test_a_subclass_can_change_a_default_without_repeating_its_type():
    class Taller(FFTPeakCounter):
        height_g = 2.0

    assert (Taller().height_g, Taller(height_g=3.0).height_g, FFTPeakCounter().height_g) == (2.0, 3.0, 1.2)


def test_settings_take_the_type_of_their_field():
    text = "height_g=2, taps=7,smooth=True,axis=x,band_hz=1/4,limit_s=none"
    expected = {
        "height_g": 2.0,
        "taps": 7,
        "smooth": True,
        "axis": "x",
        "band_hz": (1.0, 4.0),
        "limit_s": None,
    }
    assert repr(parse_settings(FFTPeakCounter, text)) == repr(expected)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("taps=2.5", "whole number"),
        ("height_g=tall", "a number"),
        ("height_g=nan", "a number"),
        ("smooth=maybe", "true or false"),
        ("axis=y", "one of x, z"),
        ("band_hz=1", "slashes"),
        ("hieght_g=1", "Did you mean height_g"),
        ("taps", "key=value"),
        ("taps=1,taps=2", "twice"),
    ],
)
def test_a_bad_setting_is_explained(text, complaint):
    with pytest.raises(StepbenchError, match=complaint):
        parse_settings(FFTPeakCounter, text)


def test_an_unknown_algorithm_suggests_the_nearest():
    with pytest.raises(StepbenchError, match="Did you mean esprit"):
        get_algorithm("espirit")


def test_a_file_is_read_as_it_is_now(tmp_path):
    file = tmp_path / "humps.py"
    file.write_text(HUMPS)
    assert get_algorithm(f"{file}:height_g=1.5").label == "humps:height_g=1.5"
    file.write_text(HUMPS.replace("1.2", "1.3"))
    assert get_algorithm(file).height_g == 1.3


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("x = 1\ndef broken(:\n", "line 2: SyntaxError"),
        ("x = 1\n\nimport not_a_module\n", "line 3: ModuleNotFoundError"),
        ("import sys\nsys.exit(3)\n", "line 2: SystemExit"),
        (HUMPS + "    def __post_init__(self):\n        self.taps = 3\n", "line 12: .*self.replace"),
        (HUMPS.replace(" = 1.2", ""), "humps:height_g=VALUE"),
        ("x = 1\n", "defines no algorithm"),
        (HUMPS.replace("def detect", "def count"), "detect"),
    ],
)
def test_a_broken_file_gets_its_own_line_and_error(tmp_path, source, complaint):
    (tmp_path / "broken.py").write_text(source)
    with pytest.raises(StepbenchError, match=complaint):
        get_algorithm(tmp_path / "broken.py")


def test_entry_points_are_found_and_a_broken_one_is_only_a_warning(tmp_path, monkeypatch):
    (tmp_path / "acme_steps.py").write_text(HUMPS)
    info = tmp_path / "acme_steps-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-steps\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[stepbench.algorithms]\nhumps = acme_steps:Humps\nbad = acme_steps:Gone\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(UserWarning, match="entry point bad"):
        assert {"humps", "ring"} <= set(installed_algorithms.__wrapped__())


@pytest.mark.parametrize(
    "make",
    [
        lambda: Steps.total(-1),
        lambda: Steps.total(float("nan")),
        lambda: Steps.total(float("inf")),
        lambda: Steps.total(1e30),
        lambda: Steps.at([1.0, float("nan")]),
        lambda: Steps.in_windows([0, 1], [1, 2], [5, -1]),
        lambda: Steps.in_windows([1], [1], [2]),
    ],
)
def test_impossible_steps_cannot_be_made(make):
    with pytest.raises(ValueError, match=r"finite|stop after"):
        make()


@given(
    st.lists(st.tuples(st.floats(0, 50), st.floats(0.1, 10), st.floats(0, 20)), max_size=8), st.floats(0, 60)
)
def test_cutting_windows_loses_no_step(windows, cut_s):
    start_s, length_s, counts = np.array(windows).reshape(-1, 3).T
    steps = Steps.in_windows(start_s, start_s + length_s, counts)
    before, after = steps.between(-np.inf, cut_s), steps.between(cut_s, np.inf)
    assert Steps.joined([before, after]).count == pytest.approx(counts.sum(), abs=1e-6)
    assert steps.cumulative([cut_s])[0] == pytest.approx(before.count, abs=1e-6)
