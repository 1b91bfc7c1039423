"""The hash of all that an algorithm's counts depend on, other than the signal."""

import dataclasses
import hashlib
import importlib.metadata
import inspect
from functools import cache
from pathlib import Path

import cloudpickle

from ...algorithms import Algorithm, count_steps
from ...algorithms.core.plugin_file import source_file
from ...datasets._support.entries import key_of
from ...datasets._support.source_digest import source_digest


def fingerprint(algorithm: Algorithm) -> str:
    values = [(field.name, _value(getattr(algorithm, field.name))) for field in dataclasses.fields(algorithm)]
    ancestors = [cls for cls in type(algorithm).__mro__ if cls.__module__ not in ("abc", "builtins")]
    return key_of(
        algorithm.name,
        values,
        _code(*ancestors, count_steps),
        [hashlib.sha256(Path(file).read_bytes()).hexdigest() for file in algorithm.data_files()],
        [_version(module) for module in ("numpy", "scipy", *algorithm.needs_modules)],
    )


def _value(value: object) -> object:
    if value is None or isinstance(value, bool | int | float | str | Path):
        return value
    if isinstance(value, tuple | list):
        return [_value(item) for item in value]
    definition = value if inspect.isfunction(value) or inspect.isclass(value) else type(value)
    return _pickle_hash(value), _code(definition)


def _code(*definitions: object) -> tuple[str, list[str]]:
    """The hash of their files; but what a notebook or a function defines is known only from its pickle."""
    files, pickles = [], []
    for definition in definitions:
        is_dynamic = definition.__module__ == "__main__" or "<" in getattr(definition, "__qualname__", "")
        if not is_dynamic and (file := source_file(definition)):
            files.append(file)
        else:
            pickles.append(_pickle_hash(definition))
    return source_digest(*files), pickles


def _pickle_hash(value: object) -> str:
    return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()


@cache
def _version(module: str) -> str:
    top_level = module.partition(".")[0]
    try:
        return importlib.metadata.version(top_level)
    except importlib.metadata.PackageNotFoundError:
        names = importlib.metadata.packages_distributions().get(top_level, [])
        return " ".join(map(importlib.metadata.version, names))
