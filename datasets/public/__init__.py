"""The catalogue of public datasets. Their files are fetched, never shipped."""

from importlib import import_module

from ..recording import Dataset
from .files import PINS_FOLDER

# Each pins/NAME.json has a module NAME.py, so a new dataset needs no entry in a list.
PUBLIC_DATASETS: tuple[Dataset, ...] = tuple(
    import_module(f".{pins.stem.replace('-', '_')}", __name__).DATASET
    for pins in sorted(PINS_FOLDER.glob("*.json"))
)
