"""The scale of the values, and whether they include gravity, from the names and from the values."""

import math
from dataclasses import dataclass

import numpy as np

from .._support.arrays import Floats
from .._support.errors import StepbenchError
from .options import UNITS_PER_G, Options

_STILL_G = 0.15
_RESTING_SHARE = 0.03
_UNITS_CURE = "Give --units: g, m/s2, mg, or the counts per g."


@dataclass(frozen=True)
class Scale:
    units: str
    per_g: float
    has_gravity: bool
    basis: str


def _seconds(acc: Floats, rate_hz: float) -> Floats:
    """Some hundreds of windows of a second, spread over the signal."""
    length = min(len(acc), max(2, round(rate_hz)))
    windows = acc[: len(acc) // length * length].reshape(-1, length, 3)
    windows = windows[:: max(1, len(windows) // 500)].astype(np.float64)
    # Some loggers write zeros while they sleep.
    return np.asarray(windows[windows.any(axis=(1, 2))])


def gravity_level(acc: Floats, rate_hz: float) -> float | None:
    """The size of the steady part of the acceleration, or None if that is not like gravity."""
    windows = _seconds(acc, rate_hz)
    if not len(windows):
        return None
    magnitudes = np.linalg.norm(windows, axis=2)
    sizes, steady = magnitudes.mean(axis=1), np.linalg.norm(windows.mean(axis=1), axis=1)
    # A sensor that tumbles has no steady direction, but its magnitude stays near 1 g.
    tumbles = (magnitudes.std(axis=1) < 0.2 * sizes) & (steady < 0.8 * sizes)
    levels = np.where(tumbles, sizes, steady)
    lower, level, upper = np.quantile(levels, [0.25, 0.5, 0.75])
    # Slow movement looks steady for a second, but varies in size. A bias is small beside any movement.
    if (
        lower < 0.63 * upper
        or level < 0.4 * np.median(sizes)
        or level < 0.15 * np.quantile(sizes, 0.9, method="lower")
    ):
        return None
    return float(level)


def is_about_one(ratio: float) -> bool:
    return 0.6 < ratio < 1.6


def find_scale(
    acc: Floats, rate_hz: float, options: Options, named: str | None, warnings: list[str]
) -> Scale:
    level = gravity_level(acc, rate_hz)
    if level is not None and level < 0.5 and options.units is None:
        level = None
    # Too small for gravity in m/s², too large for gravity in g: a regular movement without it.
    if (
        level is not None
        and named == "m/s2"
        and options.units is None
        and 1.6 <= level <= 0.6 * UNITS_PER_G[named]
    ):
        level = None
    if options.units is not None:
        units, basis = options.units, "as given"
    elif named and (level is None or is_about_one(level / UNITS_PER_G[named])):
        units, basis = named, "as the file says"
    elif level is not None and options.gravity is not False:
        units, basis = _units_from_gravity(acc, rate_hz, level, warnings), "from the size of gravity"
        if named:
            warnings.append(
                f"the file says {named}, but gravity measures {level:.4g} in it, so it was read as "
                f"{_name(units)}. To overrule that, give --units."
            )
    elif np.abs(acc).max() < _STILL_G:
        units, basis = "g", "assumed: in any units, the sensor hardly moves"
    else:
        raise StepbenchError(f"it names no units, and its values show no gravity to scale by. {_UNITS_CURE}")
    per_g = UNITS_PER_G[units] if isinstance(units, str) else units
    if options.units is not None and level is not None and level > 0.5 and not is_about_one(level / per_g):
        warnings.append(f"read as {_name(units)}, gravity measures {level / per_g:.3g} g. Check --units.")
    has_gravity = level is not None and level / per_g > 0.5
    return Scale(_name(units), per_g, has_gravity if options.gravity is None else options.gravity, basis)


def _name(units: str | float) -> str:
    return units if isinstance(units, str) else f"{units:.6g} counts per g"


def _units_from_gravity(acc: Floats, rate_hz: float, level: float, warnings: list[str]) -> str | float:
    for units in ("g", "m/s2"):
        if is_about_one(level / UNITS_PER_G[units]):
            return units
    means = acc.mean(axis=0)
    if acc.min() >= 0 and means.min() > 0.6 * means.max():
        raise StepbenchError(
            f"all three axes lie near {means.mean():.4g}, as readings with an offset do. Subtract it. "
            f"If there is none: {_UNITS_CURE}"
        )
    if level < 16:
        raise StepbenchError(f"gravity measures {level:.3g} in it, which fits no usual units. {_UNITS_CURE}")
    per_g = _counts_per_g(_seconds(acc, rate_hz), level)
    found = "mg" if per_g == 1000 else per_g
    warnings.append(f"gravity measures {level:.5g}, so the values were read as {_name(found)}. See --units.")
    return found


def _counts_per_g(windows: Floats, level: float) -> float:
    """A usual scale, if calibration and movement can explain the difference; otherwise as measured."""
    movements = np.sqrt(windows.var(axis=1).sum(axis=1)) / level
    movement = float(np.median(movements))
    if (is_resting := movements < _RESTING_SHARE).sum() >= 2:
        level, movement = float(np.median(np.linalg.norm(windows[is_resting].mean(axis=1), axis=1))), 0.0
    # A swinging limb adds a steady centripetal part: up to 0.4 g in the public datasets' walks.
    lowest, highest = level / (1.06 + 0.8 * movement), level * (1.06 + 0.2 * movement)
    # In running it turns so far within a second that the mean shrinks instead.
    usual = 2.0 ** round(math.log2(level / np.interp(movement, [0, 0.4, 0.8, 1.2], [1, 1.1, 1.1, 0.85])))
    # 1024 counts per g lie within a sensor's calibration error of mg, which is the more common.
    usual = 1000.0 if usual == 1024 else usual
    return usual if lowest < usual < highest else float(f"{level:.3g}")


def guess_gyro_units(gyro: Floats, acc_g: Floats, warnings: list[str]) -> str:
    """No limb turns at 35 rad/s, and none that is shaken stays under 12 °/s."""
    fastest = float(np.quantile(np.abs(gyro), 0.999))
    if 35 < fastest < 4000:
        return "deg/s"
    units = "rad/s" if fastest < 12 and float(acc_g.std(axis=0).max()) > 0.05 else "deg/s"
    warnings.append(f"the gyroscope names no units; {units} was assumed. If wrong, give --gyro-units.")
    return units
