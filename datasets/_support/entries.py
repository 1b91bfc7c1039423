"""The cache's files: written whole, with a version and a checksum. One that is damaged reads as absent."""

import hashlib
from pathlib import Path

from .home import atomic_path


def key_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:32]


def write_entry(path: Path, content: bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(_header(content) + b"\n" + content)


def read_entry(path: Path) -> bytes | None:
    try:
        header, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    return content if header == _header(content) else None


def _header(content: bytes) -> bytes:
    return f"stepbench cache 2 {hashlib.sha256(content).hexdigest()}".encode()
