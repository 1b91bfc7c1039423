"""Finding a dataset by its name or its folder."""

from pathlib import Path

from ._support.errors import unknown_name
from .public import PUBLIC_DATASETS
from .recording import Dataset


def known_datasets() -> list[Dataset]:
    """The simulated datasets, then the public ones, fetched or not."""
    from .simulator import dog, ring, treadmill

    return [treadmill.DATASET, ring.DATASET, dog.DATASET, *PUBLIC_DATASETS]


def get_dataset(name: str | Path | Dataset) -> Dataset:
    """The dataset of that name, or the one that a folder's `manifest.csv` describes."""
    if isinstance(name, Dataset):
        return name
    known = {dataset.name: dataset for dataset in known_datasets()}
    if isinstance(name, str) and name in known:
        return known[name]
    if isinstance(name, Path) or len(Path(name).parts) > 1 or (name and Path(name).exists()):
        from .manifest.dataset import manifest_dataset

        return manifest_dataset(name)
    raise unknown_name("dataset", name, known, "A folder with a manifest.csv works too.")
