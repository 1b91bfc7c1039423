"""Made-up walks in less usual layouts of apps, devices and serial logs."""

import numpy as np
import pytest

from stepbench.datasets import StepbenchError
from stepbench.datasets.reader import SignalFile

from signal_files import G, assert_is, read, stamps, table, walk, write

TIME_S, ACC_G = walk()
LINEAR_G = ACC_G - ACC_G.mean(axis=0)
FIELD_UT = ACC_G + np.array([20, -5, 40])
ACTILIFE = "--- Data File Created By ActiGraph GT3X+ at 50 Hz ---\nEpoch Period (hh:mm:ss) {}\n-----\n"


def export(folder, files):
    for name, text in files.items():
        write(folder, text, name)
    return SignalFile(folder).read()


def logged(values):
    return table("time,seconds_elapsed,z,y,x", (1.7e9 + TIME_S) * 1e9, TIME_S, values[:, ::-1])


@pytest.mark.parametrize(
    ("record", "per_g"),
    [
        ("Acc (mg) [ {0: 09.2f}, {1: 09.2f}, {2: 09.2f} ], Mag (uT) [ {3:.1f}, {4:.1f}, {5:.1f} ]", 1000),
        ("x = {0} G, y = {1} G, z = {2} G", 1),
        (">ax:{0}\n>ay:{1}\n>az:{2}", G),
        ("Accel X: {0} G\nAccel Y: {1} G\nAccel Z: {2} G\nTemperature: {3}\n", 1),
        ("gx={3} gy={4} gz={5}\nax={0} ay={1} az={2}", 1),
        ("b'{0},{1},{2}\\r\\n'", 1),
        ("b'AcX = {0} | AcY = {1} | AcZ = {2} | Tmp = {3}\\r\\n'", 1),
    ],
)
def test_serial_logs(tmp_path, record, per_g):
    text = "\n".join(record.format(*row) for row in np.hstack([ACC_G * per_g, FIELD_UT]))
    reading = read(tmp_path, text, rate_hz=50)
    assert_is(reading, ACC_G)
    assert all(warning.startswith("passed over") for warning in reading.inferred.warnings)


def test_a_stamp_before_the_line_of_each_axis(tmp_path):
    rows = zip(stamps(TIME_S, "%H:%M:%S.%f"), ACC_G, strict=True)
    text = "".join(f"{at} -> ax: {x}\n{at} -> ay: {y}\n{at} -> az: {z}\n" for at, (x, y, z) in rows)
    assert_is(read(tmp_path, text), ACC_G)


def test_a_magnetometers_file_is_refused_by_its_name(tmp_path):
    with pytest.raises(StepbenchError, match="magnetometer's file"):
        SignalFile(write(tmp_path, table("t,x,y,z", TIME_S, FIELD_UT), "Magnetometer (1).csv"))
    assert_is(SignalFile(write(tmp_path, table("t,ax,ay,az", TIME_S, ACC_G), "gyroscope.csv")).read(), ACC_G)


def test_a_phyphox_export_that_names_no_units(tmp_path):
    sensors = {
        "Accelerometer.csv": ACC_G * G,
        "Linear Accelerometer.csv": LINEAR_G,
        "Gyroscope.csv": LINEAR_G,
    }
    files = {name: table('"t","x","y","z"', TIME_S, values) for name, values in sensors.items()}
    reading = export(tmp_path, files | {"meta/device.csv": "property,value\n"})
    assert_is(reading, ACC_G)
    assert reading.trace.segments[0].values[:, 3:] == pytest.approx(np.degrees(LINEAR_G), abs=1e-3)


def test_sensor_logger_without_a_gravity_file(tmp_path):
    files = {"Accelerometer.csv": logged(LINEAR_G * G), "AccelerometerUncalibrated.csv": logged(ACC_G)}
    assert_is(export(tmp_path, files), ACC_G)


def test_a_fault_of_the_acceleration_is_not_blamed_on_the_gyroscope(tmp_path):
    files = {
        "TotalAcceleration.csv": logged(ACC_G * G) + "1,2,bad,4,5\n" * 200,
        "Gyroscope.csv": logged(ACC_G),
    }
    with pytest.raises(StepbenchError, match=r": 200 of 700 rows cannot be read") as refusal:
        export(tmp_path, files)
    assert "Gyroscope.csv" not in str(refusal.value)


def test_actilifes_epoch_period_tells_counts_from_acceleration(tmp_path):
    assert_is(read(tmp_path, ACTILIFE.format("00:00:00") + table("Axis1,Axis2,Axis3", ACC_G)), ACC_G)
    with pytest.raises(StepbenchError, match="counts per epoch"):
        read(tmp_path, ACTILIFE.format("00:01:00") + table("", np.abs(ACC_G * 900).round()))


def test_a_compressed_activpal_export_has_no_gaps(tmp_path):
    time_s, acc_g = walk(30, rate_hz=20)
    acc_g[100:400] = acc_g[100]
    kept = np.r_[0:101, 400:600]
    columns = 45_000.4 + time_s[kept] / 86_400, kept, (acc_g[kept] * 64 + 128).round()
    reading = read(tmp_path, "sep=;\n" + table("Time;Index;X;Y;Z", *columns, separator=";"))
    assert_is(reading, acc_g, rate_hz=20, tolerance_g=0.008)


def test_dates_beside_a_finer_clock_give_the_start(tmp_path):
    dates = stamps(TIME_S, "%Y-%m-%d %H:%M:%S +0100")
    reading = read(tmp_path, table("Timestamp,Milliseconds,X,Y,Z", dates, TIME_S * 1000 + 2, ACC_G))
    assert reading.inferred.time_column == "Milliseconds"
    assert reading.clock.local_times(5) == np.datetime64("2024-01-02T10:00:05")


@pytest.mark.parametrize("header", ["", "up,side,ahead\n"])
def test_a_first_row_with_a_bad_cell_is_no_header(tmp_path, header):
    reading = read(tmp_path, f"{header}n/a,-0.2,0.9\n" + table("", ACC_G), rate_hz=50)
    assert reading.inferred.columns[0] == ("up" if header else "column 1")
    assert (reading.inferred.samples, reading.inferred.dropped_samples) == (501, 1)
