import numpy as np
import pytest

from stepbench.bench.papers.esprit.simulator_realism import harmonic_table, simulator_realism
from stepbench.datasets.recording import Recording
from stepbench.datasets.signal import Signal
from stepbench.datasets.trace import Trace


def test_known_harmonics_are_measured():
    cadence_hz = 1.875
    angle = np.pi * cadence_hz * np.arange(3000) / 75
    acc_g = np.column_stack([0.1 * np.sin(angle), 0 * angle, 1 + 0.3 * np.sin(2 * angle)])
    recording = Recording(
        name="sines",
        trace=Trace.from_signal(Signal(acc_g, 75, np.outer(np.sin(3 * angle), [30, 40, 0]))),
        true_steps=70,
        truth="simulated",
        fold_group="sines",
        step_times_s=np.arange(70) / cadence_hz,
        subject="nobody",
        position="wrist",
    )
    table = harmonic_table([recording]).query("measure == 'harmonic'")
    amplitudes = table.pivot(index="cycles_per_stride", columns="channel", values="median") * np.sqrt(2)
    assert amplitudes["acceleration"].tolist() == pytest.approx([0.1, 0.3, 0, 0, 0, 0], abs=1e-4)
    assert amplitudes["gyroscope"].tolist() == pytest.approx([0, 0, 50, 0, 0, 0], abs=1e-3)


def test_the_simulators_amplitudes_are_near_clemsons(real_dataset):
    real_dataset("clemson")
    table = simulator_realism().query(
        "measure in ('rms', 'rest') or measure == 'harmonic' and cycles_per_stride < 3"
    )
    keys = ["measure", "position", "channel", "cycles_per_stride"]
    medians = table.pivot(index=keys, columns="dataset", values="median")
    ratios = medians["sim-treadmill"] / medians["clemson"]
    assert len(ratios) == 24
    assert ratios["rms"].between(0.75, 1.33).all()
    assert ratios.between(0.5, 2).all()
