"""Parse or simulate once, then load the binary copy. A damaged copy is made again."""

import hashlib
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..recording import Recording
from .home import atomic_path, home
from .source_digest import source_digest
from .stored_trace import StoredTrace, stored

FORMAT_VERSION = 1

T = TypeVar("T")


def kept(key: str, code: Path, build: Callable[[], Any], decode: Callable[[Any], T]) -> T:
    """Decode the JSON that `build` gives. It is built again if `key` changes, or `code` or its imports."""
    path = _index_path(key, code)
    try:
        return decode(_read_index(path))
    except (OSError, ValueError, KeyError, TypeError):
        content = build()
        _write_index(path, content)
        return decode(content)


def stored_recordings(key: str, code: Path, build: Callable[[], Iterable[Recording]]) -> list[Recording]:
    return kept(
        key,
        code,
        lambda: [_recording_to_json(recording) for recording in build()],
        lambda entries: [_recording_from_json(entry) for entry in entries],
    )


def _index_path(key: str, code: Path) -> Path:
    name = hashlib.sha256(f"{key}\n{source_digest(code)}".encode(errors="replace")).hexdigest()[:32]
    return home() / "parsed" / f"{name}.json"


def _content_hash(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def _write_index(path: Path, content: Any) -> None:
    index = {"format_version": FORMAT_VERSION, "sha256": _content_hash(content), "content": content}
    with atomic_path(path) as scratch:
        scratch.write_text(json.dumps(index), encoding="utf-8")


def _read_index(path: Path) -> Any:
    index = json.loads(path.read_bytes())
    if index["format_version"] != FORMAT_VERSION or index["sha256"] != _content_hash(index["content"]):
        raise ValueError(f"{path} is damaged or of another format")
    return index["content"]


def _recording_to_json(recording: Recording) -> dict[str, Any]:
    times_s = recording.step_times_s
    return vars(recording) | {
        "trace": stored(recording.trace).to_json(),
        "step_times_s": None if times_s is None else times_s.tolist(),
        "columns": dict(recording.columns),
    }


def _recording_from_json(entry: dict[str, Any]) -> Recording:
    times_s = entry["step_times_s"]
    decoded = {
        "trace": StoredTrace.from_json(entry["trace"]),
        "step_times_s": None if times_s is None else np.array(times_s, dtype=np.float64),
    }
    return Recording(**(entry | decoded))
