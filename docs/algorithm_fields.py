"""Tell the API reference that an algorithm class is a dataclass, so that it shows its parameters."""

from typing import Any

import griffe

from stepbench.algorithms import Algorithm


class AlgorithmFields(griffe.Extension):
    def on_class_instance(self, *, cls: griffe.Class, **_: Any) -> None:
        if cls.path.startswith("stepbench.algorithms.") and issubclass(
            griffe.dynamic_import(cls.path), Algorithm
        ):
            call = griffe.ExprCall(
                griffe.ExprName("dataclasses.dataclass"), [griffe.ExprKeyword("kw_only", "True")]
            )
            cls.decorators.append(griffe.Decorator(call, lineno=None, endlineno=None))
