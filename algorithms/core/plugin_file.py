"""Loading a plug-in from a `.py` file."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import FrozenInstanceError
from pathlib import Path
from types import ModuleType

from ...datasets._support.errors import StepbenchError
from .base import Algorithm

PLUGIN_MODULE_PREFIX = "stepbench_plugin_"


def classes_in(module: ModuleType) -> list[type[Algorithm]]:
    """The concrete, public algorithms that a module defines itself."""
    return [
        member
        for name, member in vars(module).items()
        if inspect.isclass(member)
        and issubclass(member, Algorithm)
        and member.__module__ == module.__name__
        and name == member.__name__
        and not name.startswith("_")
        and not inspect.isabstract(member)
    ]


def load_plugin_file(path: Path) -> list[type[Algorithm]]:
    if not path.is_file():
        raise StepbenchError(f"There is no file {path}. To start one, run: stepbench new {path.stem}")
    name = PLUGIN_MODULE_PREFIX + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    classes = classes_in(execute_file(path, name))
    if not classes:
        raise StepbenchError(
            f"{path} defines no algorithm. It needs a subclass of stepbench.algorithms.Algorithm "
            "with a method detect(self, signal)."
        )
    return classes


def execute_file(path: Path, module_name: str) -> ModuleType:
    """Run the source as it is now. The import system could serve bytecode from before a quick edit."""
    file = path.resolve()
    module = ModuleType(module_name)
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    # Last on the path: the plug-in can import its neighbours, which cannot shadow installed packages.
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        raise StepbenchError(f"Cannot load {path}: {describe_error(error, file)}") from error
    return module


def describe_error(error: BaseException, file: Path | None) -> str:
    """The error's type and text, after the last line of `file` that it passed through."""
    if isinstance(error, StepbenchError):
        return str(error)
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) == file
    ]
    text = str(error)
    if isinstance(error, SyntaxError) and Path(error.filename or "") == file:
        lines, text = [error.lineno], error.msg
    if isinstance(error, FrozenInstanceError):
        text += ". Algorithms are immutable: declare it as a field, and copy with self.replace(...)"
    place = f"{file.name}, line {lines[-1]}: " if file and lines else ""
    return f"{place}{type(error).__name__}: {text}".removesuffix(": ")


@contextmanager
def one_message_if_it_fails(algorithm: Algorithm) -> Iterator[None]:
    """For running an algorithm in this process: its prints go to stderr, and a crash gets no traceback."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except StepbenchError:
        raise
    except (Exception, SystemExit) as error:
        cause = describe_error(error, source_file(type(algorithm)))
        raise StepbenchError(f"{algorithm.label} failed: {cause}") from error


def source_file(definition: object) -> Path | None:
    """The file that defines a class or function, or None for one from a notebook or prompt."""
    file = getattr(sys.modules.get(definition.__module__), "__file__", None)
    return Path(file) if file and Path(file).is_file() else None
