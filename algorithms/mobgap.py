"""The lower-back detectors of the mobgap package, called and not rewritten."""

import warnings

import numpy as np

from ..datasets.signal import STANDARD_GRAVITY_M_S2
from . import Algorithm, Scope, Signal, Steps

_AXES = ["acc_is", "acc_ml", "acc_pa", "gyr_is", "gyr_ml", "gyr_pa"]
# The package reports no gait sequence of under five steps, and its filters fail on a few samples.
_MIN_DURATION_S = 1.0


class Mobgap(Algorithm):
    """Gait sequences, then initial contacts, both by Paraschiv-Ionescu's methods (`mobgap`).

    The package expects a sensor on the lower back with one axis pointing up. Here, up is the direction of
    the mean acceleration in each gait sequence, so the sensor may be worn at any angle. All of the
    package's parameters keep their defaults.

    Examples
    --------
    >>> from stepbench.algorithms import get_algorithm
    >>> get_algorithm("mobgap").needs_modules
    ('mobgap',)

    References
    ----------
    Paraschiv-Ionescu, Soltani and Aminian 2020, doi:10.1109/EMBC44109.2020.9176281.
    """

    source = "mobgap 1.2, GsdIonescu and IcdIonescu"
    designed_for = Scope("daily life, at the lower back", positions=("lower-back",))
    needs_modules = ("mobgap",)
    extra = "peers"

    def detect(self, signal: Signal) -> Steps:
        if signal.duration_s < _MIN_DURATION_S:
            return Steps.at([])
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            import pandas as pd
            from mobgap.gait_sequences import GsdIonescu
            from mobgap.initial_contacts import IcdIonescu

            acc_m_s2 = signal.acc_g * STANDARD_GRAVITY_M_S2
            # This stage asks for all six axes, but uses only the magnitude of the acceleration.
            axes = pd.DataFrame(acc_m_s2, columns=_AXES[:3]).reindex(columns=_AXES)
            gait = GsdIonescu().detect(axes, sampling_rate_hz=signal.rate_hz).gs_list_
            sequences = gait[["start", "end"]].to_numpy(dtype=int)
            contacts = []
            for start, stop in sequences:
                gravity = acc_m_s2[start:stop].mean(axis=0)
                vertical = pd.DataFrame({"acc_is": acc_m_s2[start:stop] @ gravity / np.linalg.norm(gravity)})
                found = IcdIonescu().detect(vertical, sampling_rate_hz=signal.rate_hz)
                contacts.append(start + found.ic_list_["ic"].to_numpy(dtype=int))
        return Steps.at(
            np.concatenate([[], *contacts]) / signal.rate_hz,
            stages={"gait_sequences_s": sequences / signal.rate_hz},
        )
