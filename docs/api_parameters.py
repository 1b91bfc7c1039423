"""Make the API reference show each parameter with its own type and default."""

import re
from typing import Any

import griffe

from stepbench.algorithms import Algorithm

_SEVERAL_NAMES = re.compile(r"^(\w+(?:, \w+)+)((?:\n    .+)+)", re.MULTILINE)


class OneNameEach(griffe.Extension):
    """Where several parameters share a description, griffe would give them all the default of the first."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = _SEVERAL_NAMES.sub(
                lambda entry: "\n".join(name + entry[2] for name in entry[1].split(", ")), obj.docstring.value
            )


class AlgorithmFields(griffe.Extension):
    """An algorithm class is a dataclass, although it has no decorator."""

    def on_class_instance(self, *, cls: griffe.Class, **_: Any) -> None:
        if cls.path.startswith("stepbench.algorithms.") and issubclass(
            griffe.dynamic_import(cls.path), Algorithm
        ):
            call = griffe.ExprCall(
                griffe.ExprName("dataclasses.dataclass"), [griffe.ExprKeyword("kw_only", "True")]
            )
            cls.decorators.append(griffe.Decorator(call, lineno=None, endlineno=None))
