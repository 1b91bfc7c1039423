"""Getting the public datasets, from upstream or from a mirror, and verifying every file."""

import hashlib
import lzma
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn
from urllib.parse import quote, unquote, urlparse

from tqdm import tqdm

from .._support.errors import StepbenchError, unknown_name
from .._support.home import atomic_path, home
from . import PUBLIC_DATASETS
from .files import PinnedFile, data_folder, pinned_files, read_pins

RETRY_WAITS_S = (1.0, 3.0)
TIMEOUT_S = 30


def fetch(names: Iterable[str] = (), *, source: str | Path | None = None) -> dict[str, Path]:
    """Get and verify public datasets (default: all), and return the folder of each.

    `source` is a mirror: a folder or URL that holds `NAME.tar.xz`. Files that are intact are kept.
    """
    known = [dataset.name for dataset in PUBLIC_DATASETS]
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names)) or known
    for name in wanted:
        if name not in known:
            raise unknown_name("public dataset", name, known)
    for name in wanted:
        if missing := [file for file in pinned_files(name) if not file.is_intact()]:
            _fetch_files(name, missing, source)
    return {name: data_folder(name) for name in wanted}


def _fetch_files(name: str, files: list[PinnedFile], source: str | Path | None) -> None:
    for file in files:
        file.local_path.unlink(missing_ok=True)
    total_bytes = sum(file.size_bytes for file in files)
    with tqdm(desc=name, total=total_bytes, unit="B", unit_scale=True, disable=None) as progress:
        if source is None:
            for file in files:
                url = f"{read_pins(name).files_url}/{quote(file.path)}"
                _download(url, file.local_path, file.sha256)
                progress.update(file.size_bytes)
        else:
            with _mirror_archive(name, str(source)) as archive:
                _extract(archive, files, progress)


def _download(url: str, target: Path, sha256: str | None) -> None:
    import pooch

    pooch.get_logger().setLevel("WARNING")
    # A mirror's archive has no pinned hash, and is large enough to want a bar of its own.
    has_bar = sha256 is None and sys.stderr.isatty()
    downloader = pooch.HTTPDownloader(progressbar=has_bar, chunk_size=1 << 16, timeout=TIMEOUT_S)
    for wait_s in (*RETRY_WAITS_S, None):
        try:
            pooch.retrieve(url, sha256, target.name, target.parent, downloader=downloader)
        except (OSError, ValueError) as error:
            if wait_s is None:
                raise StepbenchError(
                    f"Could not download {url}: {error}\n"
                    "Run the command again to resume, or name a mirror with --from."
                ) from error
            time.sleep(wait_s)
        else:
            return


@contextmanager
def _mirror_archive(name: str, mirror: str) -> Iterator[Path]:
    file_name = f"{name}.tar.xz"
    if mirror.lower().startswith("file://"):
        mirror = unquote(urlparse(mirror).path)
    if mirror.lower().startswith(("http://", "https://")):
        with tempfile.TemporaryDirectory(dir=home()) as folder:
            _download(f"{mirror.rstrip('/')}/{file_name}", Path(folder, file_name), None)
            yield Path(folder, file_name)
    elif (archive := Path(mirror, file_name).expanduser()).is_file():
        yield archive
    else:
        raise StepbenchError(f"There is no {archive}. --from needs a folder or URL that holds {file_name}.")


def _extract(archive: Path, files: list[PinnedFile], progress: "tqdm[NoReturn]") -> None:
    """Read only the listed members, and write them to our own paths, never to one that the archive names."""
    waiting = {file.path: file for file in files}
    cure = "Use another mirror, or leave out --from to download the original."
    try:
        with tarfile.open(archive, "r|xz") as tar:
            for member in tar:
                file = waiting.get(member.name.removeprefix("./"))
                if file is None or not member.isfile():
                    continue
                stream = tar.extractfile(member)
                content = stream.read(file.size_bytes + 1) if stream else b""
                if hashlib.sha256(content).hexdigest() != file.sha256:
                    raise StepbenchError(f"{file.path} in {archive.name} fails its checksum. {cure}")
                with atomic_path(file.local_path) as scratch:
                    scratch.write_bytes(content)
                progress.update(waiting.pop(file.path).size_bytes)
    except (tarfile.TarError, lzma.LZMAError, EOFError) as error:
        raise StepbenchError(f"{archive.name} is damaged ({error}). {cure}") from error
    if waiting:
        raise StepbenchError(f"{archive.name} lacks {len(waiting)} file(s), such as {min(waiting)}. {cure}")
