"""What the counters that `stepbench train` makes have in common: their folds, and finding their weights."""

import zipfile
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar, cast

from ...datasets.support.errors import StepbenchError
from ..core.base import Algorithm

SHIPPED_MODELS = ("all", "fold-1", "fold-2", "fold-3")
TRAINING_DATASETS = (
    "oxford", "clemson", "brajdic", "bangle", "wisdm", "wang", "dsads", "ulift", "harth", "felius", "brunner",
)  # fmt: skip
T = TypeVar("T")


class Weights(Protocol):
    @property
    def seen_groups(self) -> frozenset[str]: ...


class TrainedCounter(Algorithm):
    """A subclass has `detect`, `_folder` and `_network`."""

    # The weights are scored out of fold, but the design was chosen while looking at these datasets.
    tuned_on = (*TRAINING_DATASETS, "sim-ring", "sim-treadmill")

    model: str | Path = "all"

    def data_files(self) -> Sequence[Path]:
        return [variant._file for variant in self._variants]

    def trained_variants(self) -> Sequence[tuple[Self, frozenset[str]]]:
        return [(variant, variant._network.seen_groups) for variant in self._variants]

    @property
    def _folder(self) -> Path:
        """Where the shipped weights are."""
        raise NotImplementedError

    @property
    def _network(self) -> Weights:
        raise NotImplementedError

    @property
    def _variants(self) -> list[Self]:
        if self.model == "all":
            return [self.replace(model=model) for model in SHIPPED_MODELS]
        if self.model not in SHIPPED_MODELS and Path(self.model).expanduser().is_dir():
            return [self.replace(model=Path(self.model, f"{model}.npz")) for model in SHIPPED_MODELS]
        return [self]

    @property
    def _file(self) -> Path:
        if self.model in SHIPPED_MODELS:
            return self._folder / f"{self.model}.npz"
        path = Path(self.model).expanduser().absolute()
        return path / "all.npz" if path.is_dir() else path

    def _loaded(self, load: Callable[[Path], T]) -> T:
        file = self._file
        if not file.is_file():
            raise StepbenchError(
                f"There is no file {file}. Give a path, or one of {', '.join(SHIPPED_MODELS)}."
            )
        try:
            return cast(T, _load_once(load, file, file.stat().st_mtime_ns))
        except (KeyError, TypeError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise StepbenchError(
                f"{file} is not a file of weights that `stepbench train` wrote for {self.name}."
            ) from error


@lru_cache(maxsize=16)
def _load_once(load: Callable[[Path], Any], file: Path, _modified_ns: int) -> Any:
    return load(file)
