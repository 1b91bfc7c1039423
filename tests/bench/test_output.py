"""An output folder is changed whole or not at all, and the user's files are never lost."""

import os
from pathlib import Path

import pytest

from stepbench.bench import report, run
from stepbench.datasets import StepbenchError

from toy_data import walks


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("has_a_run", [False, True])
def test_a_file_that_we_did_not_write_is_never_replaced(tmp_path, has_a_run):
    if has_a_run:
        run(walks(1), "vendor", out=tmp_path)
    (tmp_path / "leaderboard.tex").write_text("my own table")
    before = contents(tmp_path)
    with pytest.raises(StepbenchError, match=r"leaderboard\.tex.*Move it"):
        run(walks(2), "vendor", out=tmp_path)
    assert contents(tmp_path) == before


def test_a_file_that_cannot_be_replaced_is_named_and_leaves_the_folder_whole(tmp_path, monkeypatch):
    run(walks(1), "vendor", out=tmp_path)
    before, replace = contents(tmp_path), os.replace

    def as_on_windows(source, target, **options):
        if tmp_path / "results.csv" in (Path(source), Path(target)):
            raise PermissionError(13, "The file is being used by another process")
        replace(source, target, **options)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(StepbenchError, match=r"Cannot replace .*results\.csv"):
        run(walks(2), "vendor", out=tmp_path)
    assert contents(tmp_path) == before


def test_a_listing_of_names_alone_still_tells_our_files_from_the_users(tmp_path):
    """Version 0.1 wrote such listings. A paper's figures lie at the top, and a run must leave them."""
    out = tmp_path / "out"
    run(walks(1), "vendor", out=out)
    (out / "tables").mkdir(exist_ok=True)
    names = [*(name.as_posix() for name in contents(out)), "tables/old.csv", "claims.csv", "../outside.txt"]
    for name in (*names[-3:], "tables/mine.csv"):
        (out / name).write_text("text")
    (out / ".stepbench-files").write_text("".join(f"{name}\n" for name in names if name[:2] != ".s"))
    run(walks(2), "vendor", out=out)
    kept = [name for name in (*names[-3:], "tables/mine.csv") if (out / name).exists()]
    assert kept == ["claims.csv", "../outside.txt", "tables/mine.csv"]


def test_a_copy_without_its_hidden_listing_can_be_drawn_again(tmp_path):
    run(walks(1), "vendor", out=tmp_path)
    (tmp_path / ".stepbench-files").unlink()
    (tmp_path / "leaderboard.md").unlink()
    report(tmp_path)
    assert (tmp_path / "leaderboard.md").is_file()
