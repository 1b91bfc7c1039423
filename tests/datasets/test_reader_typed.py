"""Arrays, data frames and Parquet files."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from stepbench.datasets import StepbenchError
from stepbench.datasets.reader import SignalFile, read_signal
from stepbench.datasets.reader.tables import typed

from signal_files import G, assert_is, stamps, walk, warned

TIME_S, ACC_G = walk()
FRAME = pd.DataFrame(ACC_G, columns=list("xyz"))


@pytest.mark.parametrize("array", [ACC_G, (ACC_G * G).astype(">f4"), np.asfortranarray(ACC_G)])
def test_an_array_is_read_and_left_unchanged(array):
    before = array.copy()
    assert_is(read_signal(array, rate_hz=50), ACC_G)
    assert (array == before).all()


def test_an_array_gets_the_checks_of_a_file():
    counts = np.ma.masked_array((ACC_G * 4096).round().astype(np.int16))
    counts[200:250] = np.ma.masked
    reading = SignalFile(counts, rate_hz=50).read()
    assert [(s.start_s, s.duration_s) for s in reading.trace.segments] == [(0, 4), (5, 5)]
    assert warned(reading, "read as 4096 counts per g. See `units`")
    assert not read_signal(ACC_G - ACC_G.mean(axis=0), rate_hz=50, units="g").trace.has_gravity


def test_six_columns_include_a_gyroscope():
    trace = read_signal(np.hstack([ACC_G, ACC_G]), rate_hz=50, gyro_units="rad/s").trace
    assert trace.segments[0].values[:, 3:] == pytest.approx(np.degrees(ACC_G), abs=1e-4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (ACC_G, "the array: it has no time column. Give the sample rate with `rate_hz`"),
        (ACC_G.T, r"shape \(3, 500\).*\(n, 3\)"),
        (ACC_G[:, 0], r"shape \(500,\)"),
        (ACC_G.astype(str), "Give numbers"),
        (ACC_G[:0], "no rows"),
        (FRAME[["x", "y"]], "the data frame: .*`columns`"),
        (FRAME.x, "takes a path, a NumPy array .* type Series"),
        (None, "type NoneType"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(StepbenchError, match=message):
        read_signal(data)


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(
    "frame",
    [
        FRAME.assign(time=TIME_S),
        FRAME.assign(when=stamps(TIME_S)).astype(str),
        FRAME.assign(time=pd.to_datetime(stamps(TIME_S)).time).astype({"x": "Float32"}),
        FRAME.set_index(pd.to_timedelta(TIME_S, unit="s")),
        FRAME.set_index(pd.to_datetime(stamps(TIME_S)).as_unit("ms")),
        FRAME.set_index(pd.RangeIndex(0, 10_000, 20, name="time_ms")),
        FRAME.assign(subject="a", time=TIME_S).set_index(["subject", "time"]),
        FRAME.assign(time=TIME_S).set_index(np.arange(500) * 3 + 1),
        FRAME.assign(
            time=TIME_S, raw=b"\xff", day=date(2024, 1, 2), price=Decimal("1.5"),
            meta=[{"a": 1}] * 500, tags=[["a"]] * 500, nothing=None, is_worn=True,
            month=pd.Period("2024-01"), span=pd.Interval(0, 1), kind=pd.Categorical(["a"] * 500),
        ),
    ],
)  # fmt: skip
def test_frames_and_their_parquet_files(tmp_path, monkeypatch, frame, is_saved):
    monkeypatch.setattr(typed, "BATCH_ROWS", 170)
    frame.to_parquet(tmp_path / "a")
    assert_is(read_signal(tmp_path / "a" if is_saved else frame), ACC_G)


def test_columns_can_be_given_as_a_list():
    frame = pd.DataFrame({"a": ACC_G[:, 2], "b": ACC_G[:, 1], "c": ACC_G[:, 0], "mixed": [1, "a"] * 250})
    assert_is(read_signal(frame, rate_hz=50, columns=["c", "b", 1], gyro_columns=()), ACC_G)


def test_parquet_values_are_exact(tmp_path):
    values = (ACC_G + np.random.default_rng(0).normal(0, 0.01, ACC_G.shape)).astype(np.float32)
    pd.DataFrame(values).to_parquet(tmp_path / "a")
    assert_is(read_signal(tmp_path / "a", rate_hz=50), values, tolerance_g=0)
