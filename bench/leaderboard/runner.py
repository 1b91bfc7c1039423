"""The leaderboard run, from names to a folder of results."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ...datasets._support.errors import unknown_name
from ..execution import TIME_LIMIT_S
from ..execution.cache import Outcome
from ..execution.engine import Execution, count_all
from ..execution.plan import Case
from .excerpts import worst_excerpts
from .further_tables import further_tables
from .output import check_output, staged_output
from .provenance import provenance_of
from .reporting import draw_figures, write_report
from .results import further_column, results_table
from .selection import Algorithms, Datasets, load_cases, select_algorithms, select_datasets
from .stored_run import Run, save_run

_OWN_FILES = ("run.json", "results.csv", "details.json", "leaderboard.csv", "leaderboard.md", "report.html")
_GROUPABLE = ("dataset", "subject", "position", "activity", "speed_kmh", "cadence_band", "species", "truth")


def run(
    datasets: Datasets = None,
    algorithms: Algorithms = None,
    *,
    out: str | Path | None = None,
    group_by: Sequence[str] = (),
    jobs: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
    time_limit_s: float = TIME_LIMIT_S,
) -> Run:
    """Score algorithms on datasets, and write the results and the report to `out` if it is given.

    Datasets are names or folders; the default is the simulated ones and every one that is fetched.
    Algorithms are names, `.py` files, classes or instances; the default is every one that is installed.
    `group_by` names further columns to make error tables for.
    """
    how = Execution(jobs=jobs, use_cache=cache, scheduler=scheduler, time_limit_s=time_limit_s)
    entries, cases = select_algorithms(algorithms), load_cases(select_datasets(datasets))
    groupings = [group_by] if isinstance(group_by, str) else list(group_by)
    _check_groupings(groupings, cases)
    if out is not None:
        check_output(Path(out), _OWN_FILES)

    provenance = provenance_of(cases, entries) | {"group_by": groupings, "time_limit_s": time_limit_s}
    cells = count_all(cases, entries, how)
    fresh = [label for (_, label), cell in cells.items() if isinstance(cell, Outcome) and cell.is_fresh]
    provenance["counted_afresh"] = dict(Counter(fresh))
    results = results_table(cases, entries, cells)
    details = {
        "excerpts": worst_excerpts(results, cases, cells),
        "tables": further_tables(cases, entries, use_cache=cache),
    }
    finished = Run(results, provenance, details)
    if out is not None:
        with staged_output(Path(out), remove_stale=True) as scratch:
            save_run(finished, scratch)
            write_report(finished, scratch, list(draw_figures(finished, scratch / "figures")))
    return finished


def _check_groupings(groupings: Sequence[str], cases: Sequence[Case]) -> None:
    known = {*_GROUPABLE, *(further_column(name) for case in cases for name in case.recording.columns)}
    for name in groupings:
        if name not in known:
            raise unknown_name("column to group by:", name, known)
