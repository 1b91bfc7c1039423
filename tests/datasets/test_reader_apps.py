"""Exports with a file for each sensor, gravity that is stored apart, and what microcontrollers print."""

import shutil

import numpy as np
import pytest

from stepbench.datasets import StepbenchError, get_dataset
from stepbench.datasets.reader import SignalFile, is_one_recording, source

from signal_files import G, assert_is, read, stamps, table, walk, warned, write

TIME_S, ACC_G = walk()
TILT = 0.2 * np.sin(2 * TIME_S) - 0.28
GRAVITY_G = np.column_stack([0 * TILT, np.sin(TILT), np.cos(TILT)])
LINEAR_G = ACC_G - GRAVITY_G


def gyro_rad_s(time_s):
    return np.column_stack([np.sin(time_s), np.cos(time_s), 0.1 * time_s])


def sensor_logger(folder, start_s=1_710_410_400, **sensors):
    for name, (time_s, values) in sensors.items():
        time_ns = [str(start_s * 10**9 + round(second * 1e9)) for second in time_s]
        write(folder, table("time,seconds_elapsed,z,y,x", time_ns, time_s, values[:, ::-1]), f"{name}.csv")
    return folder


@pytest.fixture
def ios(tmp_path):
    gyro_s = np.arange(0.013, 10, 0.01)
    write(tmp_path / "walk", "version,recording timezone,platform\n3,Asia/Tokyo,ios\n", "Metadata.csv")
    write(tmp_path / "walk", "", "TotalAcceleration.csv")
    return sensor_logger(
        tmp_path / "walk", Accelerometer=(TIME_S, LINEAR_G * G), Gravity=(TIME_S, GRAVITY_G * G),
        Gyroscope=(gyro_s, gyro_rad_s(gyro_s)),
    )  # fmt: skip


@pytest.mark.parametrize("given", ["folder", "file", "zip", "zipped folder"])
def test_sensor_logger_on_ios(ios, monkeypatch, given):
    monkeypatch.setattr(source, "BLOCK_BYTES", 3000)
    path = {"folder": ios, "file": ios / "Accelerometer.csv"}.get(given)
    path = path or shutil.make_archive(ios, "zip", *((ios,) if given == "zip" else (ios.parent, ios.name)))
    reading = SignalFile(path).read()
    assert_is(reading, ACC_G)
    assert reading.trace.segments[0].values[1:, 3:] == pytest.approx(
        np.degrees(gyro_rad_s(TIME_S[1:])), abs=0.01
    )
    assert reading.clock.local_times(0) == np.datetime64("2024-03-14T19:00")
    assert (reading.trace.has_gravity, reading.inferred.warnings) == (True, [])
    assert (is_one_recording(ios), is_one_recording(ios.parent)) == (True, False)


def test_sensor_logger_on_android_has_the_total(ios):
    assert_is(SignalFile(sensor_logger(ios, TotalAcceleration=(TIME_S, -ACC_G * G))).read(), -ACC_G)


def test_gravity_of_another_recording_is_left_out(ios):
    reading = SignalFile(sensor_logger(ios, start_s=1_710_500_000, Gravity=(TIME_S, GRAVITY_G * G))).read()
    assert_is(reading, LINEAR_G)
    assert warned(reading, "Gravity.csv was left out")
    assert not reading.trace.has_gravity


def test_other_sensors_are_not_taken_for_acceleration_under_any_name(ios):
    sensor_logger(ios, swings=(TIME_S, gyro_rad_s(TIME_S * 6) * [1, 2, 0.01]), slow=(TIME_S, GRAVITY_G * G))
    with pytest.raises(StepbenchError, match="such as a gyroscope"):
        SignalFile(ios / "swings.csv")
    assert warned(SignalFile(ios / "slow.csv").read(), "gravity alone")


def test_a_manifest_follows_the_files_beside_the_one_that_it_names(ios):
    write(ios.parent, "file,steps\nwalk/Accelerometer.csv,20\nwalk,20\n", "manifest.csv")
    gravity = (ios / "Gravity.csv").rename(ios.parent / "aside")
    assert [r.trace.has_gravity for r in get_dataset(ios.parent).recordings()] == [False, False]
    gravity.rename(ios / "Gravity.csv")
    assert [r.trace.has_gravity for r in get_dataset(ios.parent).recordings()] == [True, True]


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), ("\t", ".")])
def test_phyphox_with_several_sensors_and_a_pause(tmp_path, separator, decimal):
    def save(name, header, *columns):
        text = table(separator.join(f'"{cell}"' for cell in header), *columns, separator="|")
        write(tmp_path, text.replace(".", decimal).replace("|", separator).replace("00,000", "00.000"), name)

    for name, units, values in [
        ("Beschleunigung", "m/s^2", ACC_G * G), ("Lineare Beschleunigung", "m/s^2", LINEAR_G * G),
        ("Gyroskop", "rad/s", gyro_rad_s(TIME_S)), ("Magnetometer", "µT", ACC_G * 40),
    ]:  # fmt: skip
        save(f"{name}.csv", ["Time (s)", *(f"{axis} ({units})" for axis in "XYZ")], TIME_S, values)
    texts = [f'"2024-03-14 {time}:00.000 UTC+01:00"' for time in ("10:00", "10:01", "11:30")]
    events = ['"START"', '"PAUSE"', '"START"'], ["0.0E0", "6.0E0", "6.0E0"], ["1.7E9"] * 3, texts
    save("meta/time.csv", ["event", "experiment time", "system time", "system time text"], *events)
    reading = SignalFile(tmp_path).read()
    assert_is(reading, ACC_G)
    assert reading.trace.segments[0].values[:, 3:] == pytest.approx(np.degrees(gyro_rad_s(TIME_S)), abs=0.01)
    assert list(map(str, reading.clock.local_times([1, 7]))) == [
        "2024-03-14T10:00:01.000",
        "2024-03-14T11:30:01.000",
    ]


@pytest.mark.parametrize(
    ("name", "acc", "gravity"),
    [
        ("userAcceleration.", LINEAR_G, GRAVITY_G),
        ("acceleration_", LINEAR_G * G, GRAVITY_G * G),
        ("acceleration_", ACC_G * G, GRAVITY_G * G),
        ("acceleration_", ACC_G, GRAVITY_G * G),
    ],
)
def test_gravity_in_columns_of_its_own_is_added_only_where_it_lacks(tmp_path, name, acc, gravity):
    header = ",".join(["time", *(f"{sensor}{axis}" for sensor in ("gravity.", name) for axis in "xyz")])
    assert_is(read(tmp_path, table(header, TIME_S, gravity, acc)), ACC_G)


@pytest.mark.parametrize(
    ("name", "acc_g"), [("linear_acceleration", ACC_G), ("acc_total", LINEAR_G * (TIME_S > 5)[:, None])]
)
def test_clear_values_outweigh_what_a_name_says_of_gravity(tmp_path, name, acc_g):
    text = table(",".join(["time", *(f"{name}.{axis} (m/s2)" for axis in "xyz")]), TIME_S, acc_g * G)
    assert read(tmp_path, text).trace.has_gravity == (acc_g is ACC_G)


@pytest.mark.parametrize(
    "line",
    [
        "Acceleration X: {:.4f}, Y: {:.4f}, Z: {:.4f} m/s^2\n"
        "Rotation X: 0.1, Y: 0.2, Z: 0.3 rad/s\nTemperature: 24.1 degC\n",
        "Gyro: (0.1, 0.2, 0.3)\nAcceleration (m/s^2): ({:.4f}, {:.4f}, {:.4f})",
        "X:{:9.4f}  Y:{:9.4f}  Z:{:9.4f}  m/s^2 ",
        "gx=0.1 gy=0.2 gz=0.3 ax={:.4f} ay={:.4f} az={:.4f}",
        "accel:\t{:.4f}\t{:.4f}\t{:.4f}",
        "[{:.4f}, {:.4f}, {:.4f}]",
        "ACC,{:.4f},{:.4f},{:.4f}\nGYRO,0.1,0.2,0.3",
    ],
)
@pytest.mark.parametrize("is_stamped", [False, True])
def test_serial_logs(tmp_path, line, is_stamped):
    prefixes = stamps(TIME_S, "%H:%M:%S.%f -> ") if is_stamped else [""] * len(TIME_S)
    lines = [
        prefix + part
        for prefix, row in zip(prefixes, ACC_G * G, strict=True)
        for part in line.format(*row).split("\n")
    ]
    text = "\r\n".join(["MPU6050 found!", "Range set to: +-8G", *lines])
    assert_is(read(tmp_path, text, rate_hz=None if is_stamped else 50), ACC_G)


def test_a_table_whose_cells_look_like_labels_is_no_serial_log(tmp_path):
    devices = ["AA:BB:12"] * 250 + ["AA:BB:CD"] * 250
    assert_is(read(tmp_path, table("address,time,x,y,z", devices, TIME_S, ACC_G)), ACC_G)


def test_a_packet_counter_that_wraps_shows_only_real_gaps(tmp_path):
    counter = (65_400 + np.arange(500) + 100 * (TIME_S >= 6)) % 65_536
    text = "// Update Rate: 50.0Hz\n" + table("PacketCounter,Acc_X,Acc_Y,Acc_Z", counter, ACC_G * G)
    assert [(s.start_s, s.duration_s) for s in read(tmp_path, text).trace.segments] == [(0, 6), (8, 4)]


@pytest.mark.parametrize("ticks_per_s", [10_000, 1_000_000])
def test_xsens_ticks_need_no_stated_rate(tmp_path, ticks_per_s):
    text = table("SampleTimeFine,Acc_X,Acc_Y,Acc_Z", (TIME_S * ticks_per_s).round() + 777, ACC_G * G)
    assert_is(read(tmp_path, text), ACC_G)


def test_a_stated_rate_checks_the_time_column(tmp_path):
    reading = read(tmp_path, "Output rate: 100 Hz\n" + table("time,x,y,z", TIME_S, ACC_G))
    assert warned(reading, "states 100 Hz, but its time column says 50 Hz")


@pytest.mark.parametrize("start", ["1710410400.000000", "2024-03-14 10:00:00"])
def test_empatica(tmp_path, start):
    reading = read(tmp_path, f"{start},{start},{start}\n32.0,32.0,32.0\n" + table("", (ACC_G * 64).round()))
    assert_is(reading, ACC_G, rate_hz=32, tolerance_g=0.008)
    assert reading.clock.local_times(0) == np.datetime64("2024-03-14T10:00")
