"""Checksummed, versioned files under the home folder. One that is damaged reads as absent."""

import hashlib
import struct
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...algorithms import Steps
from ...datasets._support.home import atomic_path

_FORMAT = b"stepbench cache 1\n"
_CHECKSUM = struct.Struct("<I")
_TOTAL, _TIMES, _WINDOWS = range(3)


@dataclass(frozen=True)
class Outcome:
    """What one algorithm made of one recording, or of part of one. Without steps, it failed."""

    steps: Steps | None
    seconds: float = float("nan")
    message: str = ""
    lost_process: bool = False
    is_fresh: bool = False
    """Whether this run counted it, and did not find it in the cache."""


def key_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:32]


def write_entry(path: Path, content: bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(_FORMAT + _CHECKSUM.pack(zlib.crc32(content)) + content)


def read_entry(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[len(_FORMAT) + _CHECKSUM.size :]
    return content if stored.startswith(_FORMAT + _CHECKSUM.pack(zlib.crc32(content))) else None


def write_outcome(path: Path, outcome: Outcome) -> None:
    """Failures are not kept: their cause may lie outside the key, as with a full disk."""
    if (steps := outcome.steps) is None:
        return
    if steps.times_s is not None:
        kind, numbers = _TIMES, steps.times_s
    elif steps.windows is not None:
        kind, numbers = _WINDOWS, steps.windows.ravel()
    else:
        kind, numbers = _TOTAL, np.array([steps.count])
    write_entry(path, np.concatenate([[kind, outcome.seconds], numbers]).astype("<f8").tobytes())


def read_outcome(path: Path) -> Outcome | None:
    if not (content := read_entry(path)):
        return None
    stored = np.frombuffer(content, dtype="<f8")
    kind, seconds, numbers = stored[0], stored[1], stored[2:]
    if kind == _TIMES:
        return Outcome(Steps.at(numbers), seconds)
    if kind == _WINDOWS:
        return Outcome(Steps.in_windows(*numbers.reshape(-1, 3).T), seconds)
    return Outcome(Steps.total(numbers[0]), seconds)
