"""Deciding what counts each recording for each algorithm, so that no model meets a subject that it saw."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pickle import PicklingError
from typing import TypeAlias

import numpy as np
from tqdm import tqdm

from ...algorithms import Algorithm, Steps
from ...algorithms.vendor import Vendor
from ...datasets import Dataset, Recording, StepbenchError
from ...datasets._support.arrays import Floats
from ...datasets._support.entries import key_of
from ...datasets._support.stored_trace import StoredTrace
from . import supervisor
from .cache import Outcome
from .fingerprint import fingerprint
from .folds import held_out_groups
from .packing import PackedAlgorithm, pack
from .tasks import Labelled
from .workers import Workers


@dataclass(frozen=True, eq=False)
class Case:
    """A recording in a run."""

    dataset: Dataset
    recording: Recording
    trace: StoredTrace

    @cached_property
    def true_times_s(self) -> Floats | None:
        """The true step times on the signal's clock, without the labels' lag."""
        times_s = self.recording.step_times_s
        return None if times_s is None else np.sort(times_s) - self.dataset.label_lag_s


@dataclass(frozen=True)
class Skipped:
    reason: str


Assignment: TypeAlias = PackedAlgorithm | Skipped | Outcome


def assign(
    algorithm: Algorithm, cases: Sequence[Case], workers: Workers, *, use_cache: bool, time_limit_s: float
) -> dict[Case, Assignment]:
    if type(algorithm) is Vendor:
        return {case: _vendor_count(case.recording) for case in cases}
    needs = {case: (case.trace.has_gyro, case.trace.has_gravity) for case in cases}
    reasons = {
        has: algorithm.reason_to_skip(has_gyro=has[0], has_gravity=has[1]) for has in set(needs.values())
    }
    skipped = {case: Skipped(reason) for case in cases if (reason := reasons[needs[case]])}
    usable = [case for case in cases if case not in skipped]
    if algorithm.can_fit:
        return {**skipped, **_fitted_out_of_fold(algorithm, usable, workers, use_cache, time_limit_s)}
    return {**skipped, **_unseen_variants(algorithm, usable)}


def _vendor_count(recording: Recording) -> Outcome | Skipped:
    if recording.vendor_steps is None:
        return Skipped("no vendor count was recorded")
    return Outcome(Steps.total(recording.vendor_steps))


def send(algorithm: Algorithm) -> PackedAlgorithm:
    try:
        packed = PackedAlgorithm.for_key(fingerprint(algorithm), algorithm)
        packed.store(pack(algorithm))
    except (PicklingError, TypeError) as error:
        raise StepbenchError(
            f"Cannot send {algorithm.label} to the workers: {error}. Create such objects inside detect."
        ) from error
    return packed


def _unseen_variants(algorithm: Algorithm, cases: Sequence[Case]) -> dict[Case, Assignment]:
    variants = [(send(variant), seen) for variant, seen in algorithm.trained_variants()] if cases else []
    all_saw_it = Skipped("every set of its weights was trained on this subject")
    return {
        case: next((packed for packed, seen in variants if case.recording.fold_group not in seen), all_saw_it)
        for case in cases
    }


def _fitted_out_of_fold(
    algorithm: Algorithm, cases: Sequence[Case], workers: Workers, use_cache: bool, time_limit_s: float
) -> dict[Case, Assignment]:
    unfitted = send(algorithm)
    no_training = Skipped("fit needs labelled recordings of another subject")
    assignments: dict[Case, Assignment] = dict.fromkeys(cases, no_training)
    waiting: list[tuple[PackedAlgorithm, list[Labelled], list[Case]]] = []
    for training, held_out in _folds(cases):
        labels = [
            (t.trace.digest, t.steps, None if t.step_times_s is None else t.step_times_s.tolist())
            for t in training
        ]
        packed = PackedAlgorithm.for_key(key_of(unfitted.key, labels), algorithm)
        assignments.update(dict.fromkeys(held_out, packed))
        if not (use_cache and packed.is_stored()):
            waiting.append((packed, training, held_out))
    fits = workers(supervisor.fit, [(unfitted, training, time_limit_s) for _, training, _ in waiting])
    for number, fitted in tqdm(fits, f"fitting {algorithm.label}", len(waiting), leave=False, disable=None):
        packed, _, held_out = waiting[number]
        if isinstance(fitted, Outcome):
            assignments.update(dict.fromkeys(held_out, fitted))
        else:
            packed.store(fitted)
    return assignments


def _folds(cases: Sequence[Case]) -> Iterator[tuple[list[Labelled], list[Case]]]:
    """Real and simulated recordings, and people and dogs, each train on their own kind."""
    pools = defaultdict(list)
    for case in cases:
        pools[case.dataset.simulated, case.recording.species].append(case)
    for pool in pools.values():
        for groups in held_out_groups([case.recording.fold_group for case in pool]):
            training = labelled([case for case in pool if case.recording.fold_group not in groups])
            if training:
                yield training, [case for case in pool if case.recording.fold_group in groups]


def labelled(cases: Sequence[Case]) -> list[Labelled]:
    return [
        Labelled(case.trace, case.recording.true_steps, case.true_times_s)
        for case in cases
        if case.recording.true_steps is not None
    ]
