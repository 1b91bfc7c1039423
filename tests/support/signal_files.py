"""Writing small signal files whose right reading is known."""

import numpy as np

from stepbench.datasets.reader import SignalFile

G = 9.80665


def walk(duration_s=10.0, rate_hz=50.0, cadence_hz=2.0):
    """Time and acceleration in g. Each axis is different, so that a mix-up shows."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    phase = 2 * np.pi * cadence_hz * time_s
    acc_g = np.column_stack(
        [0.1 * np.sin(phase / 2), -0.28 + 0.05 * np.cos(phase), 0.96 + 0.4 * np.sin(phase)]
    )
    return time_s, acc_g.round(4)


def swim(seed, duration_s=30.0, rate_hz=30.0):
    """Acceleration in g at a wrist that circles unevenly, rolls, and never rests."""
    rng = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    phase = 2 * np.pi * rng.uniform(0.35, 0.9) * time_s
    angle = phase + rng.uniform(0, 0.8) * np.sin(phase)
    roll = rng.uniform(0.3, 1.5) * np.sin(phase + rng.uniform(0, 6))
    speed = np.gradient(angle, time_s)
    radius_g = rng.uniform(0.15, 0.5) / G
    along, across = np.cos(angle) - radius_g * speed**2, np.sin(angle) + radius_g * np.gradient(speed, time_s)
    splashes = rng.normal(0, rng.uniform(0.05, 0.3), (len(time_s), 3))
    return np.column_stack([along, across * np.cos(roll), across * np.sin(roll)]) + splashes


def as_cells(column):
    return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in column]


def table(header, *columns, separator=","):
    """Text with a row for each sample. A two-dimensional array gives several columns."""
    flat = [part for column in columns for part in (column.T if np.ndim(column) == 2 else [column])]
    lines = [separator.join(row) for row in zip(*map(as_cells, flat), strict=True)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def stamps(time_s, pattern="%Y-%m-%d %H:%M:%S.%f", start="2024-01-02T10:00:00"):
    moments = np.datetime64(start, "us") + np.rint(time_s * 1e6).astype("timedelta64[us]")
    return [moment.strftime(pattern) for moment in moments.tolist()]


def write(folder, content, name="signal.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, **overrides):
    return SignalFile(write(folder, content), **overrides).read()


def assert_is(reading, acc_g, rate_hz=50.0, tolerance_g=1e-4):
    (segment,) = reading.trace.segments
    assert (segment.start_s, segment.rate_hz) == (0, rate_hz)
    np.testing.assert_allclose(segment.values[:, :3], acc_g, atol=tolerance_g)


def warned(reading, text):
    return any(text in warning for warning in reading.inferred.warnings)
