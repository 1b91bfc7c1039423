"""Filling an output folder so that an interrupted command leaves the previous content whole."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ...datasets._support.errors import StepbenchError
from ...datasets._support.home import atomic_path

_LISTING = ".stepbench-files"


def check_output(folder: Path, names: tuple[str, ...] = ()) -> None:
    """Fail before the work, not after it. Files with these `names` must be absent or our own."""
    if folder.exists() and not folder.is_dir():
        raise StepbenchError(f"{folder} is a file. --out needs a folder.")
    if not _written_before(folder) and not _holds_a_run(folder):
        for name in names:
            if (folder / name).exists():
                raise StepbenchError(
                    f"{folder / name} is not from stepbench. Move it, or choose another --out."
                )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise StepbenchError(f"Cannot write to {folder}: {error.strerror}. Choose another --out.") from error


@contextmanager
def staged_output(folder: Path, *, remove_stale: bool) -> Iterator[Path]:
    """Yield a scratch folder whose files go into `folder` once all are written. Others' files stay."""
    with tempfile.TemporaryDirectory(prefix="stepbench-") as scratch:
        yield Path(scratch)
        written = {
            file.relative_to(scratch).as_posix() for file in Path(scratch).rglob("*") if file.is_file()
        }
        before = _written_before(folder)
        listed = written if remove_stale else written | before
        Path(scratch, _LISTING).write_text("".join(f"{name}\n" for name in sorted(listed)), encoding="utf-8")
        # Every copy is made before the first rename, so a full disk changes nothing.
        with ExitStack() as renames:
            for name in sorted(written | {_LISTING}):
                shutil.copyfile(Path(scratch, name), renames.enter_context(atomic_path(folder / name)))
        for name in before - listed:
            if (folder / name).resolve().is_relative_to(folder.resolve()) and (folder / name).is_file():
                (folder / name).unlink()


def _written_before(folder: Path) -> set[str]:
    listing = folder / _LISTING
    return set(listing.read_text("utf-8", errors="replace").splitlines()) if listing.is_file() else set()


def _holds_a_run(folder: Path) -> bool:
    return (folder / "run.json").is_file() and b'"stepbench run"' in (folder / "run.json").read_bytes()
