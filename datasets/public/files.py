"""The pinned upstream files of each public dataset, and where their verified copies live."""

import csv
import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from .._support.errors import StepbenchError
from .._support.home import home
from .._support.store import stored_recordings
from ..recording import Recording


@dataclass(frozen=True)
class PinnedFile:
    dataset: str
    repository: str
    commit: str
    path: str
    size_bytes: int
    sha256: str

    @property
    def local_path(self) -> Path:
        return data_folder(self.dataset) / self.path

    def is_intact(self) -> bool:
        if not self.local_path.is_file():
            return False
        with self.local_path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


def data_folder(dataset: str) -> Path:
    return home() / "data" / dataset


@cache
def pinned_files(dataset: str) -> tuple[PinnedFile, ...]:
    with Path(__file__).with_name("files.csv").open(encoding="utf-8", newline="") as table:
        return tuple(
            PinnedFile(
                dataset, row["repository"], row["commit"], row["path"], int(row["bytes"]), row["sha256"]
            )
            for row in csv.DictReader(table)
            if row["dataset"] == dataset
        )


def is_fetched(dataset: str) -> bool:
    """Whether every file is there at full size. Files get their names only once their hashes match."""
    folder = data_folder(dataset)
    try:
        return all((folder / file.path).stat().st_size == file.size_bytes for file in pinned_files(dataset))
    except OSError:
        return False


def load_public(dataset: str, parse: Callable[[list[Path]], Iterable[Recording]]) -> list[Recording]:
    """The recordings that `parse` makes of the dataset's files, which are verified before it reads them."""
    if not is_fetched(dataset):
        raise StepbenchError(f"The dataset {dataset} is not fetched. Run: stepbench fetch {dataset}")
    files = pinned_files(dataset)

    def verify_and_parse() -> Iterable[Recording]:
        for file in files:
            if not file.is_intact():
                raise StepbenchError(f"{file.local_path} is corrupt. Run: stepbench fetch {dataset}")
        return parse(sorted(file.local_path for file in files))

    key = " ".join(file.sha256 for file in files)
    return stored_recordings(key, Path(parse.__code__.co_filename), verify_and_parse)
