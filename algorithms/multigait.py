"""The wrist pipeline of the MultiGait package, called and not rewritten."""

import warnings

import numpy as np

from ..datasets.signal import STANDARD_GRAVITY_M_S2
from . import Algorithm, Scope, Signal, Steps

_COLUMNS = ["acc_is", "acc_ml", "acc_pa"]


class Multigait(Algorithm):
    """Gait sequences by Kheirkhahan's method, then initial contacts by McCamley's (`multigait`).

    Both stages run in their default, wrist versions, at every body position.

    Examples
    --------
    >>> from stepbench.algorithms import get_algorithm
    >>> get_algorithm("multigait").needs_modules
    ('multigait',)

    References
    ----------
    Kheirkhahan et al. 2017, "Adaptive walk detection algorithm using activity counts", IEEE BHI.

    McCamley, Donati, Grimpampi and Mazzà 2012, doi:10.1016/j.gaitpost.2012.02.019.
    """

    source = "multigait 1.2, KheirkhahanGSD and McCamleyIC"
    designed_for = Scope("daily life, at the wrist", positions=("wrist",))
    rate_hz = 100.0
    needs_modules = ("multigait",)
    extra = "peers"

    def detect(self, signal: Signal) -> Steps:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            import pandas as pd
            from multigait.GSD.GSD3 import KheirkhahanGSD
            from multigait.ICD.ICD2 import McCamleyIC

            gait_detector = KheirkhahanGSD()
            if signal.duration_s < gait_detector.win_size_s:
                return Steps.at([])
            acc_m_s2 = pd.DataFrame(signal.acc_g * STANDARD_GRAVITY_M_S2, columns=_COLUMNS)
            gait = gait_detector.detect(acc_m_s2, sampling_rate_hz=signal.rate_hz).gs_list_
            sequences = gait[["start", "end"]].to_numpy(dtype=int)
            contacts = []
            for start, stop in sequences:
                found = McCamleyIC().detect(acc_m_s2.iloc[start:stop], sampling_rate_hz=signal.rate_hz)
                contacts.append(start + found.ic_list_["ic"].to_numpy(dtype=int))
        return Steps.at(
            np.concatenate([[], *contacts]) / signal.rate_hz,
            stages={"gait_sequences_s": sequences / signal.rate_hz},
        )
