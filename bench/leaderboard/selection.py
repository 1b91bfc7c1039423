"""From what a user names, or leaves to the default, to the algorithms and recordings of a run."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from tqdm import tqdm

from ...algorithms import Algorithm, installed_algorithms
from ...algorithms.core.discovery import AlgorithmSpec, get_algorithms
from ...algorithms.core.parameters import required_parameters
from ...datasets import Dataset, StepbenchError, get_dataset, known_datasets
from ...datasets._support.stored_trace import stored
from ..execution.plan import Case

DatasetSpec: TypeAlias = str | Path | Dataset
Datasets: TypeAlias = DatasetSpec | Iterable[DatasetSpec] | None
Algorithms: TypeAlias = AlgorithmSpec | Iterable[AlgorithmSpec] | None


def default_algorithms() -> list[Algorithm]:
    ready = [found() for found in installed_algorithms().values() if not required_parameters(found)]
    return [algorithm for algorithm in ready if not algorithm.missing_install()]


def select_algorithms(specs: Algorithms) -> list[Algorithm]:
    listed = [specs] if isinstance(specs, str | Path | Algorithm | type) else list(dict.fromkeys(specs or ()))
    by_label: dict[str, Algorithm] = {}
    for algorithm in [found for spec in listed for found in get_algorithms(spec)] or default_algorithms():
        first = by_label.setdefault(algorithm.label, algorithm)
        if (type(first).__module__, vars(first)) != (type(algorithm).__module__, vars(algorithm)):
            raise StepbenchError(
                f'Two different algorithms are called {algorithm.label}. Give one class a name = "...".'
            )
    return list(by_label.values())


def select_datasets(specs: Datasets) -> list[Dataset]:
    listed = [specs] if isinstance(specs, str | Path | Dataset) else list(dict.fromkeys(specs or ()))
    datasets = [get_dataset(spec) for spec in listed] or [d for d in known_datasets() if d.is_ready()]
    names = [dataset.name for dataset in datasets]
    if twice := [name for name in names if names.count(name) > 1]:
        raise StepbenchError(f"Two datasets are called {twice[0]}. Name each once, or rename one folder.")
    return datasets


def load_cases(datasets: Iterable[Dataset]) -> list[Case]:
    cases = [
        Case(dataset, recording, stored(recording.trace))
        for dataset in tqdm(datasets, "loading", unit="dataset", leave=False, disable=None, delay=1)
        for recording in dataset.recordings()
    ]
    if not cases:
        raise StepbenchError("The datasets hold no recordings. `stepbench list` shows those that do.")
    return cases
