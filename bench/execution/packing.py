"""An algorithm packed into the home folder, with its plug-in's source, for workers to pick up."""

import pickle
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cloudpickle

from ...algorithms import Algorithm
from ...algorithms.core.counting import has_long_memory
from ...algorithms.core.discovery import is_built_in
from ...algorithms.core.plugin_file import PLUGIN_MODULE_PREFIX, execute_file, source_file
from ...datasets._support.entries import read_entry, write_entry
from ...datasets._support.home import home
from ...datasets._support.source_digest import source_files


@dataclass(frozen=True)
class PackedAlgorithm:
    """All that a task says about an algorithm."""

    path: Path
    built_in: bool
    has_long_memory: bool

    @classmethod
    def for_key(cls, key: str, algorithm: Algorithm) -> "PackedAlgorithm":
        return cls(home() / "algorithms" / key, is_built_in(algorithm), has_long_memory(algorithm))

    @property
    def key(self) -> str:
        return self.path.name

    def is_stored(self) -> bool:
        return read_entry(self.path) is not None

    def store(self, content: bytes) -> None:
        write_entry(self.path, content)

    def unpack(self) -> Algorithm:
        if (content := read_entry(self.path)) is None:
            raise OSError(f"cannot read {self.path}")
        plugin, pickled = pickle.loads(content)
        if plugin:
            _install(plugin)
        algorithm: Algorithm = pickle.loads(pickled)
        return algorithm


@dataclass(frozen=True)
class _Plugin:
    module: str
    file: Path
    sources: tuple[tuple[Path, bytes], ...]
    """The file and the neighbours that it imports, by their paths within its folder."""


def pack(algorithm: Algorithm) -> bytes:
    module, file, plugin = type(algorithm).__module__, source_file(type(algorithm)), None
    if file and module.startswith(PLUGIN_MODULE_PREFIX):
        own = sorted(source for source in source_files(file) if source.is_relative_to(file.parent))
        plugin = _Plugin(module, file, tuple((s.relative_to(file.parent), s.read_bytes()) for s in own))
    return pickle.dumps((plugin, cloudpickle.dumps(algorithm)))


@cache
def _install(plugin: _Plugin) -> None:
    """Load the plug-in where it lies, so that it finds its data; from a copy if it is absent or edited."""
    folder = plugin.file.parent
    if not all(
        (folder / path).is_file() and (folder / path).read_bytes() == text for path, text in plugin.sources
    ):
        folder = Path(_scratch().name, plugin.module)
        for path, text in plugin.sources:
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(text)
        sys.path[:] = [entry for entry in sys.path if entry != str(plugin.file.parent)]
    execute_file(folder / plugin.file.name, plugin.module)


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="stepbench-")
