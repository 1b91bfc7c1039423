"""Rewrite every table of results and every figure in the README and the manual.

It needs all the datasets, the extra `peers`, and the programs that `stepbench cost` needs.
With --speed, it rewrites the speed tables and nothing else.
"""

import os
import platform
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

import stepbench
from stepbench.bench.firmware.costing import cost_table
from stepbench.bench.scoring.coverage import interval_coverage
from stepbench.bench.training.card import card_tables
from stepbench.datasets import known_datasets
from stepbench.reports.score_tables import TUNED_NOTE, marked, records
from stepbench.reports.table import MISSING, Table, number

DOCS = Path(__file__).parent
FIGURES = [
    "run/figures/real_position_by_pace.png",
    "run/figures/real_error_against_false_steps.png",
    "run/figures/real_mape_by_position.png",
    "papers/esprit_readings.png",
    "papers/simulator_against_clemson.png",
]
README_BEST = 5
PAPERS_METHODS = ("ring", "esprit", "fft-acc", "fft-gyro", "peak-threshold", "autocorrelation", "cwt")


def tables(file: Path, *title_starts: str) -> str:
    """The file's Markdown tables whose titles start in one of these ways; all of them if none is given."""
    found = re.split(r"^(?=### )", file.read_text("utf-8"), flags=re.MULTILINE)
    chosen = [table for table in found if table.removeprefix("### ").startswith(title_starts or "")]
    if not any(chosen):
        raise ValueError(f"{file} has no table whose title starts with one of {title_starts}")
    return "".join(chosen) + "\n"


def untitled(frame: pd.DataFrame, *notes: str) -> str:
    return Table.of("", frame, notes).to_markdown(heading=False)


def fill(page: Path, blocks: dict[str, str]) -> None:
    text = page.read_text("utf-8")
    for name, block in blocks.items():
        before, marker, rest = text.partition(f"<!-- generated: {name} -->")
        text = f"{before}{marker}\n\n{block.strip()}\n\n{rest[rest.index('<!-- end -->') :]}"
    page.write_text(text, "utf-8")


def short_board(folder: Path) -> str:
    board = pd.read_csv(folder / "leaderboard.csv").query("board == 'real'")
    scopes = {row.algorithm: row for row in records(pd.read_csv(folder / "tables/real_designed_for.csv"))}
    rows = []
    for row in records(board[(board["rank"] <= README_BEST) | board["algorithm"].isin(PAPERS_METHODS)]):
        scope = scopes.get(row.algorithm)
        rows.append(
            {
                "Rank": number(row.rank, 0),
                "Algorithm": marked(row),
                "MAPE %": number(row.mape_pct),
                "False steps/h": number(row.false_steps_per_h, 0),
                "Lost walks": number(row.lost_walks, 0),
                "Test MAPE %": number(row.test_mape_pct),
                "Test false steps/h": number(row.test_false_steps_per_h, 0),
                "Designed for": scope.designed_for if scope else MISSING,
                "MAPE % there": number(scope.mape_pct) if scope else MISSING,
            }
        )
    table = Table("", list(rows[0]), [list(row.values()) for row in rows], [TUNED_NOTE], (1, 7))
    return table.to_markdown(heading=False)


def firmware_cost(scratch: Path) -> str:
    exported = [stepbench.export(name, scratch / name) for name in ("autocorrelation", "step-cnn")]
    test_datasets = [dataset for dataset in known_datasets() if dataset.is_test]
    costs = stepbench.cost([DOCS.parent / "examples/firmware/counter.c", *exported], datasets=test_datasets)
    return cost_table(costs).to_markdown(heading=False)


def refresh_results(scratch: Path) -> None:
    stepbench.run(out=scratch / "run")
    stepbench.figures(out=scratch / "papers")
    boards, sheets = scratch / "run/leaderboard.md", scratch / "run/tables"
    fill(DOCS.parent / "README.md", {"leaderboard": short_board(scratch / "run")})
    dog_tables = [
        tables(boards, "Dogs, SIMULATED"),
        tables(sheets / "dog-simulated_by_activity.md", "MAPE"),
        tables(sheets / "dog-simulated_by_size.md", "MAPE"),
        tables(sheets / "dog-simulated_gait_confusion.md"),
        tables(sheets / "dog-simulated_gait_confusion_cwt-adapted.md"),
        tables(sheets / "dog-real_collar.md"),
    ]
    results = {
        "pace": tables(sheets / "real_position_by_pace.md"),
        "people": tables(boards, "People, real recordings ("),
        "designed-for": tables(sheets / "real_designed_for.md"),
        "datasets": tables(sheets / "real_by_dataset.md", "MAPE", "False"),
        "activities": tables(sheets / "real_by_activity.md", "MAPE"),
        "bouts": tables(sheets / "real_bouts.md"),
        "unranked": tables(sheets / "real-unranked_reasons.md")
        + tables(sheets / "real-unranked_by_activity.md", "MAPE")
        + tables(sheets / "real-unranked_by_speed_kmh.md", "MAPE"),
        "simulated": tables(boards, "People, SIMULATED"),
        "dogs": "".join(dog_tables),
        "claims": tables(scratch / "papers/claims.md"),
    }
    fill(DOCS / "results.md", results)
    fill(DOCS / "step-cnn.md", card_tables())
    fill(DOCS / "scoring.md", {"coverage": untitled(interval_coverage().round())})
    for figure in FIGURES:
        shutil.copy(scratch / figure, DOCS / "figures")
    fill(DOCS / "firmware.md", {"cost": firmware_cost(scratch)})


def refresh_speed() -> None:
    machine = f"Measured on {platform.system()} {platform.machine()} with {os.cpu_count()} cores."
    speeds = {
        "algorithm-speed": stepbench.benchmark(repeats=1),
        "command-speed": stepbench.benchmark_commands(),
    }
    fill(DOCS / "performance.md", {name: untitled(table, machine) for name, table in speeds.items()})


if __name__ == "__main__":
    statuses = [*stepbench.list_datasets()["status"], *stepbench.list_algorithms()["status"]]
    if missing := [status for status in statuses if status.startswith("not ")]:
        sys.exit(f"The published results need everything, but something is {missing[0]}")
    if sys.argv[1:] == ["--speed"]:
        refresh_speed()
    else:
        with tempfile.TemporaryDirectory() as folder:
            refresh_results(Path(folder))
