"""The time and memory of a command."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...datasets import StepbenchError

STEPBENCH = ("-m", "stepbench.bench")
# A child's peak memory starts from its parent's, so a small process stands between.
_STOPWATCH = Path(__file__).with_name("stopwatch.py")


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak_mb: float
    printed: str


def measure_python(*arguments: object, env: Mapping[str, str] | None = None, repeats: int = 1) -> Measured:
    """Run Python with these arguments in a new process, and keep the quickest of `repeats`."""
    command = [sys.executable, "-P", str(_STOPWATCH), sys.executable, *map(str, arguments)]
    runs = []
    for _ in range(repeats):
        done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **(env or {})})
        if done.returncode:
            raise StepbenchError(f"The benchmark of {' '.join(command[4:])} failed:\n{done.stderr}")
        runs.append(Measured(*json.loads(done.stdout)))
    return min(runs, key=lambda measured: measured.seconds)
