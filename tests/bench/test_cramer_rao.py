import numpy as np
import pytest

from stepbench.bench.papers.esprit.cramer_rao import cramer_rao, cramer_rao_bound_hz


def test_the_bound_is_the_inverse_of_the_fisher_information():
    time_s, noise_sd = np.arange(400) / 10, 0.5
    angle = 2 * np.pi * 1.3 * time_s + 0.4
    by_frequency_phase_amplitude = np.array(
        [2 * np.pi * time_s * np.cos(angle), np.cos(angle), np.sin(angle)]
    )
    information = by_frequency_phase_amplitude @ by_frequency_phase_amplitude.T / noise_sd**2
    bound_hz = cramer_rao_bound_hz(10 * np.log10(0.5 / noise_sd**2), 400, 10)
    assert bound_hz == pytest.approx(np.sqrt(np.linalg.inv(information)[0, 0]), rel=0.01)


def test_esprit_follows_the_bound_and_the_published_fft_does_not():
    ratios = cramer_rao([0, 10, 20, 30], trials=400).pivot(
        index="snr_db", columns="estimator", values="ratio"
    )
    assert ratios["esprit"].between(1, 2).all()
    assert ratios.loc[:20, "fft-hann"].between(1, 3).all()
    assert ratios.loc[30, "fft"] > 20


def test_the_study_is_seeded():
    first, again, other = (cramer_rao([0], trials=20, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
