"""Made-up results and recordings on which to judge a claim."""

from dataclasses import replace

import numpy as np

from stepbench.algorithms import get_algorithm
from stepbench.algorithms.core.counting import count_steps
from stepbench.bench.execution.plan import Case
from stepbench.bench.papers.dog import cadence_claims as collar_cadence_claims
from stepbench.bench.papers.dog import pipeline_claims as collar_pipeline_claims
from stepbench.bench.papers.esprit import claims as esprit_claims
from stepbench.bench.papers.evidence import Evidence, Sample
from stepbench.bench.papers.ring import claims as ring_claims
from stepbench.bench.papers.verdicts import judge
from stepbench.datasets import Recording, Signal, Trace

from toy_data import results_of

REAL = Sample("clemson")
SUBJECTS = 6
CLAIMS = [
    claim
    for module in (esprit_claims, ring_claims, collar_cadence_claims, collar_pipeline_claims)
    for listed in module.CLAIMS.values()
    for claim in listed
]


def claim_that_says(words):
    (claim,) = [claim for claim in CLAIMS if words in claim.text]
    compared = {} if claim.limits else {REAL: "a reason"}
    return replace(claim, samples=(REAL,), lacking={}, compared=compared, other_reading=None)


def judged(words, results, sample=REAL, cases=None):
    claim = replace(claim_that_says(words), samples=(sample,))
    return judge({"A source": [claim]}, {sample: Evidence(sample, results, cases)})


def made_up(kinds, counts):
    """Six people, each with a recording of each kind. A count is one for each kind, or one for all."""
    recordings = [{"true_steps": 50, "subject": f"s{n}"} | kind for n in range(SUBJECTS) for kind in kinds]
    steps = {name: np.resize(count, len(recordings)).tolist() for name, count in counts.items()}
    labels = {name: [r.get(name) for r in recordings for _ in counts] for name in ("size", "pace")}
    return results_of(recordings, **steps).assign(**labels)


def among(activity, true_steps=50):
    """The second kind is a decoy, which the claim must leave out."""
    return [{"activity": name, "true_steps": true_steps} for name in (activity, "other")]


def sine(frequency_hz, amplitude_g=0.4, *, true_hz=None, activity="walk", axes=(0, 0, 1)):
    """A made-up recording of 20 s, whose true steps come at `true_hz`."""
    wave = np.sin(2 * np.pi * frequency_hz * np.arange(2000) / 100)
    signal = Signal(np.outer(amplitude_g * wave, axes) + np.array([0, 0, 1]), 100.0, np.outer(wave, axes))
    true_hz = frequency_hz if true_hz is None else true_hz
    times_s = np.arange(round(20 * true_hz)) / (true_hz or 1)
    labels = {"truth": "observed", "fold_group": "toy", "activity": activity, "step_times_s": times_s}
    return Recording(name="r0", trace=Trace.from_signal(signal), true_steps=len(times_s), **labels)


def verdict_on(words, recording):
    about = claim_that_says(words).about
    labels = {"true_steps": recording.true_steps, "activity": recording.activity}
    count = round(count_steps(get_algorithm(about), recording.trace).count)
    results = results_of([labels | {"duration_s": 20.0, "speed_kmh": 3.0}], **{about: [count]})
    return judged(words, results, cases={"r0": Case(None, recording, recording.trace)})["verdict"].item()
