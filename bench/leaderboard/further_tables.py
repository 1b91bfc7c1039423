"""Tables that a table of counts cannot give. Any paper adds them to a run with a module `run_tables`."""

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...algorithms import Algorithm
from ..execution.plan import Case


def further_tables(
    cases: Sequence[Case], algorithms: Sequence[Algorithm], *, use_cache: bool
) -> list[dict[str, Any]]:
    tables = []
    for file in sorted(Path(__file__).parents[1].glob("papers/*/run_tables.py")):
        module = importlib.import_module(f"stepbench.bench.papers.{file.parent.name}.run_tables")
        tables += module.run_tables(cases, algorithms, use_cache=use_cache)
    return tables
