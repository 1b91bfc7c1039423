"""Xsens and Movella sensors (MTi, MTw, DOT). They count packets, and some also count ticks of a clock."""

from dataclasses import replace

import numpy as np

from ..stream import Stated
from ..tables.reading import stated_rate_hz
from ..tables.table import Table

# MTi ticks at 10 kHz and samples at 4 Hz or more. DOT ticks at 1 MHz and samples at 120 Hz or less.
_MOST_SLOW_TICKS = 2500


def describe(table: Table) -> Stated | None:
    names = table.plain_names
    if not {"packetcounter", "sampletimefine"} & set(names) or not {"acc_x", "freeacc_x"} & set(names):
        return None
    is_dot = "sampletimefine" in names and _interval(table, "sampletimefine") > _MOST_SLOW_TICKS
    stated = Stated(device="Xsens", units="m/s2", gravity=True, gyro_units="deg/s" if is_dot else "rad/s")
    if _interval(table, "sampletimefine") > 0:
        tick_s = 1e-6 if is_dot else 1e-4
        return replace(
            stated, time_column=names.index("sampletimefine"), time_units=tick_s, time_wraps_at=1 << 32
        )
    rate_hz = table.options.rate_hz or stated_rate_hz(table.preamble)
    if rate_hz and _interval(table, "packetcounter") == 1:
        return replace(
            stated, time_column=names.index("packetcounter"), time_units=1 / rate_hz, time_wraps_at=1 << 16
        )
    return stated


def _interval(table: Table, name: str) -> float:
    numbers = table.columns[table.plain_names.index(name)].numbers if name in table.plain_names else []
    return float(np.median(np.diff(numbers))) if len(numbers) > 1 else 0.0
