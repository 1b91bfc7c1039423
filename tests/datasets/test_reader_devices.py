"""The exports of devices and phone apps."""

import re

import numpy as np
import pytest

from stepbench.datasets import StepbenchError
from stepbench.datasets.reader import SignalFile, devices

from needs import PROJECT
from signal_files import G, assert_is, read, stamps, table, walk, warned, write

TIME_S, ACC_G = walk()
LINEAR_G = ACC_G - ACC_G.mean(axis=0)
GYRO = np.roll(LINEAR_G, 1, axis=1) * 5
EPOCH_NS = [str(1_700_000_000_000_000_000 + round(second * 1e9)) for second in TIME_S]


@pytest.mark.parametrize(
    ("name", "rate_hz", "duration_s", "first_g", "has_gyro"),
    [
        ("actigraph_timestamped", 40, 124.7, (-0.009, -0.053, -0.988), False),
        ("actigraph_no_timestamp", 40, 124.7, (-0.009, -0.053, -0.988), False),
        ("geneactiv", 100, 99, (-0.421, -0.6751, 0.305), False),
        ("axivity_ax3", 99, 2.1, (0.328125, 0.984375, 0.203125), False),
        ("axivity_ax6", 99, 2.1, (0.007324, 0.071289, 0.008789), True),
    ],
)
def test_real_exports(real_exports, name, rate_hz, duration_s, first_g, has_gyro):
    trace = SignalFile(real_exports / f"{name}.csv").read().trace
    (segment,) = trace.segments
    assert segment.rate_hz == pytest.approx(rate_hz, rel=0.006)
    assert trace.duration_s == pytest.approx(duration_s, abs=0.05)
    assert segment.values[0, :3] == pytest.approx(first_g, abs=1e-6)
    assert trace.has_gyro == has_gyro


def test_real_activity_counts_are_refused(real_exports):
    with pytest.raises(StepbenchError, match="not raw acceleration"):
        SignalFile(real_exports / "actigraph_epoch_counts.csv")


def test_activity_counts_are_refused_without_their_preamble(tmp_path):
    with pytest.raises(StepbenchError, match="not raw acceleration"):
        read(tmp_path, table("axis1,axis2,axis3", np.abs(ACC_G * 100).round()), rate_hz=30)


def test_actigraph_states_its_rate_and_date_order(tmp_path):
    top = (
        "--- Data File Created By ActiGraph date format d/M/yyyy at 50 Hz ---,,\nSerial Number: 1,,\n---,,\n"
    )
    names = "Accelerometer X,Accelerometer Y,Accelerometer Z"
    assert_is(read(tmp_path, top + table(names, ACC_G)), ACC_G)
    days = stamps(TIME_S + 2 * 86400 * (TIME_S >= 5), "%d/%m/%Y %H:%M:%S.%f")
    segments = read(tmp_path, top + table(f"Timestamp,{names}", days, ACC_G)).trace.segments
    assert [segment.start_s for segment in segments] == [0, 2 * 86400 + 5]


def test_geneactiv_has_no_gyroscope_in_its_last_three_columns(tmp_path):
    times = [stamp[:-3] for stamp in stamps(TIME_S, "%Y-%m-%d %H:%M:%S:%f")]
    reading = read(tmp_path, "Device Type,GENEActiv\n" + "\n" * 99 + table("", times, ACC_G, GYRO + 20))
    assert_is(reading, ACC_G)
    assert not reading.trace.has_gyro


@pytest.mark.parametrize("pattern", ["Acceleration {} (m/s^2)", "{} (m/s^2)"])
@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", ","), ("\t", ".")])
@pytest.mark.parametrize("has_gravity", [True, False])
def test_phyphox(tmp_path, pattern, separator, decimal, has_gravity):
    acc_g = ACC_G if has_gravity else LINEAR_G
    names = ["Time (s)", *map(pattern.format, "xyz"), "Absolute acceleration (m/s^2)"]
    values = np.column_stack([TIME_S, acc_g * G, np.linalg.norm(acc_g * G, axis=1)])
    cells = [[f"{value:.6E}".replace(".", decimal) for value in column] for column in values.T]
    reading = read(
        tmp_path, table(separator.join(f'"{name}"' for name in names), *cells, separator=separator)
    )
    assert_is(reading, acc_g)
    assert reading.trace.has_gravity == has_gravity


@pytest.mark.parametrize(
    "header", ["time,seconds_elapsed,z,y,x", "Timestamp,Elapsed,AccelerationZ,AccelerationY,AccelerationX"]
)
@pytest.mark.parametrize("has_gravity", [True, False])
def test_sensor_logger(tmp_path, header, has_gravity):
    acc_g = ACC_G if has_gravity else LINEAR_G
    name = "signal.csv" if has_gravity else "Accelerometer.csv"
    reading = SignalFile(write(tmp_path, table(header, EPOCH_NS, TIME_S, acc_g[:, ::-1] * G), name)).read()
    assert_is(reading, acc_g)
    assert reading.trace.has_gravity == has_gravity


def test_physics_toolbox(tmp_path):
    delays_s = np.random.default_rng(0).uniform(0, 0.003, (len(TIME_S), 3)) * [0, 1, 1]
    times_s = np.sort((TIME_S[:, None] + delays_s).ravel()).round(3)
    held = np.repeat(np.hstack([ACC_G, LINEAR_G * G, GYRO]), 3, axis=0)
    text = "\n" + table("time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz,", times_s, held, [""] * len(held))
    trace = read(tmp_path, text).trace
    (segment,) = trace.segments
    assert trace.has_gravity
    assert trace.duration_s == pytest.approx(10, abs=0.03)
    even_s = segment.signal.time_s
    assert segment.values[:, 2] == pytest.approx(np.interp(even_s, TIME_S, ACC_G[:, 2]), abs=0.03)
    assert segment.values[:, 3] == pytest.approx(np.interp(even_s, TIME_S, np.degrees(GYRO[:, 0])), abs=8)


def test_an_app_with_text_between_the_numbers(tmp_path):
    words, empty = ["high"] * len(TIME_S), [""] * len(TIME_S)
    x, y, z = ACC_G.T * G
    columns = stamps(TIME_S, "%d.%m.%Y %H:%M:%S"), TIME_S + 1.7e9, x, words, y, words, z, empty
    reading = read(tmp_path, table("Date;Epoch;X;Accuracy;Y;Mode;Z;", *columns, separator=";"))
    assert_is(reading, ACC_G)
    assert reading.inferred.time_column == "Epoch"


def test_oxwalk_gives_step_times(tmp_path):
    marks = (np.arange(len(TIME_S)) % 25 == 6).astype(int)
    reading = read(tmp_path, table("timestamp,x,y,z,annotation", stamps(TIME_S), ACC_G, marks))
    assert_is(reading, ACC_G)
    assert reading.step_times_s == pytest.approx(TIME_S[marks == 1], abs=1e-6)


def ring_rows(spelling, seconds=range(10)):
    acc_g = walk(rate_hz=25)[1]
    cells = [[spelling([str(value) for value in row]) for row in axis.reshape(10, 25)] for axis in acc_g.T]
    return table("timestamp,ACC_X,ACC_Y,ACC_Z", [1_700_000_000 + second for second in seconds], *cells), acc_g


@pytest.mark.parametrize(
    "spelling",
    [
        lambda values: f'"[{", ".join(values)}]"',
        lambda values: f"[{','.join(values)}]",
        lambda values: f"[ {'  '.join(values)}]",
        lambda values: f'"({", ".join(values)})"',
        lambda values: f'"{{{",".join(values)}}}"',
        lambda values: f'"{",".join(values)}"',
        lambda values: f'"[{" ".join(values[:9])}\n {" ".join(values[9:])}]"',
        lambda values: f'"{";".join(values).replace(".", ",")}"',
        " ".join,
        ";".join,
        "|".join,
    ],
)
def test_the_rings_packed_rows(tmp_path, spelling):
    text, acc_g = ring_rows(spelling)
    reading = read(tmp_path, text)
    assert_is(reading, acc_g, rate_hz=25)
    assert not reading.inferred.warnings


def test_one_missing_ring_row_is_a_gap(tmp_path):
    reading = read(tmp_path, ring_rows(" ".join, [0, 1, 2, 3, 5, 6, 7, 8, 9, 10])[0])
    assert [(s.start_s, s.duration_s, s.rate_hz) for s in reading.trace.segments] == [(0, 4, 25), (5, 6, 25)]
    assert warned(reading, "1 gap")


def test_a_ring_row_with_unequal_axes_is_dropped(tmp_path):
    lines = ring_rows(" ".join)[0].splitlines()
    lines[5] = lines[5].rsplit(" ", 1)[0]
    reading = read(tmp_path, "\n".join(lines))
    assert [segment.duration_s for segment in reading.trace.segments] == [4, 5]
    assert warned(reading, "line 6: its axes hold 25, 25, 24 samples")


def test_the_manuals_recipe_adds_a_format(tmp_path, monkeypatch):
    page = (PROJECT / "docs/files.md").read_text("utf-8")
    write(tmp_path, re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1], "acme.py")
    monkeypatch.setattr(devices, "__path__", [*devices.__path__, str(tmp_path)])
    monkeypatch.setattr(devices, "modules", devices.modules.__wrapped__)
    reading = read(tmp_path, "Acme Band 2\n" + table("x,y,z", (ACC_G * 2048).round()))
    assert_is(reading, ACC_G, rate_hz=25, tolerance_g=3e-4)
    assert not reading.inferred.warnings
