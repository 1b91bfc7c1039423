"""Describe the public surface of the stepbench that is installed, as a set of lines.

At a release, `python tests/support/surface.py > tests/stored/surface-VERSION.txt` records it.
"""

import dataclasses
import importlib
import inspect
import typing

import typer

from stepbench.algorithms import installed_algorithms
from stepbench.bench import compare, error_table, list_algorithms, list_datasets, run
from stepbench.bench.cli import build_app

from toy_data import dataset_of, walk


def surface():
    return {*_python_names(), *_algorithms(), *_flags(), *_columns()}


def _python_names():
    for package in ("stepbench", "stepbench.datasets", "stepbench.algorithms", "stepbench.bench"):
        module = importlib.import_module(package)
        for name in getattr(module, "__all__", ()):
            member = getattr(module, name)
            yield f"{package}.{name}"
            if inspect.isfunction(member):
                yield from _parameters(f"{package}.{name}", member)
            elif inspect.isclass(member) and not issubclass(member, Exception):
                yield from _parameters(f"{package}.{name}", member)
                yield from _attributes(f"{package}.{name}", member)
    for name in ("count", "figures", "tune"):
        returned = _returned_classes(getattr(importlib.import_module("stepbench.bench"), name))
        yield from (line for found in returned for line in _attributes(f"result of {name}", found))
    for found in _returned_classes(importlib.import_module("stepbench.datasets").read_signal):
        yield from _attributes("result of read_signal", found)


def _returned_classes(function):
    annotation = inspect.signature(function, eval_str=True).return_annotation
    return [found for found in typing.get_args(annotation) or [annotation] if dataclasses.is_dataclass(found)]


def _parameters(owner, function):
    """An optional parameter gets a second line, so that making it required removes one."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            for unpacked in typing.get_args(parameter.annotation):
                yield from (f"{owner}({name})" for name in unpacked.__annotations__)
        elif not parameter.name.startswith("_"):
            yield f"{owner}({parameter.name})"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{owner}({parameter.name}) is at position {position}"
            if parameter.default is not parameter.empty:
                yield f"{owner}({parameter.name}) is optional"


def _attributes(owner, cls):
    for name in {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}:
        if not name.startswith("_"):
            yield f"{owner}.{name}"
            if inspect.isroutine(member := getattr(cls, name, None)) and callable(member):
                yield from _parameters(f"{owner}.{name}", member)


def _algorithms():
    for name, cls in installed_algorithms().items():
        yield f"algorithm {name} is {cls.__module__}.{cls.__name__}"
        yield from (f"algorithm {name}({field})" for field in inspect.signature(cls).parameters)


def _flags():
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"stepbench {name}"
        yield from (f"stepbench {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-")


def _columns():
    walks = dataset_of([walk("a", "s1"), walk("b", "s2")])
    finished = run(walks, ["naive-peaks", "ring"], jobs=1)
    tables = {
        "results": finished.results,
        "leaderboard": finished.leaderboard,
        "error_table": error_table(finished.results, "dataset"),
        "compare": compare("naive-peaks", "ring", walks, jobs=1),
        "list_algorithms": list_algorithms(),
        "list_datasets": list_datasets(),
    }
    yield from (f"column of {name}: {column}" for name, table in tables.items() for column in table)
    for name in ("results", "leaderboard"):
        yield from (f"column {number} of {name}: {column}" for number, column in enumerate(tables[name], 1))


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
