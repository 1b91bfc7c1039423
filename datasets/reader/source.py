"""Any supported file as blocks of delimited text, each ending at the end of a line."""

import codecs
import gzip
import re
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path

from .._support.errors import StepbenchError

MAX_BYTES = 16 << 30
MAX_LINE_BYTES = 1 << 20
BLOCK_BYTES = 4 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_CURE = "Export it as CSV, Parquet or xlsx."


def _stray_bytes_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stepbench-cp1252", _stray_bytes_as_cp1252)


def decode(block: bytes) -> str:
    """UTF-8, with any other bytes read as Windows-1252. Numbers are the same in every such code page."""
    return block.decode("utf-8", "stepbench-cp1252")


def too_large(what: str) -> StepbenchError:
    return StepbenchError(f"{what} the limit of {MAX_BYTES / 2**30:g} GiB. Split it into several files.")


def file_format(path: Path) -> str:
    """text, gzip, Parquet or xlsx, by the content and not by the name."""
    if not path.is_file():
        raise StepbenchError("it is not a regular file." if path.exists() else "there is no such file.")
    if path.stat().st_size > MAX_BYTES:
        raise too_large("the file is larger than")
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise StepbenchError(f"it is an old .xls workbook, or one with a password. {_CURE}")
    return (
        "gzip" if start[:2] == b"\x1f\x8b" else {b"PAR1": "Parquet", b"PK\x03\x04": "xlsx"}.get(start, "text")
    )


class Source:
    """`blocks` yields UTF-8 (or the bytes of a legacy code page) with `\\n` as the only line end."""

    def __init__(self, path: Path, encoding: str | None = None, sheet: str | None = None) -> None:
        self.path, self.encoding, self.sheet = path, encoding, sheet
        self.format = file_format(path)

    def blocks(self) -> Generator[bytes]:
        rest, total = b"", 0
        for data in self._data():
            total += len(data)
            if total > MAX_BYTES:
                raise too_large("the file expands past")
            data = rest + data
            if b"\r" in data:
                held = b"\r" if data.endswith(b"\r") else b""
                data = data.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n") + held
            _refuse_endless_line(data)
            cut = _end_of_last_record(data)
            rest = data[cut:]
            if cut:
                yield data[:cut]
        if rest:
            yield rest.removesuffix(b"\r") + b"\n"

    def _data(self) -> Iterator[bytes]:
        from .workbooks import parquet_as_csv, xlsx_as_csv

        if self.format == "Parquet":
            return parquet_as_csv(self.path)
        if self.format == "xlsx":
            return xlsx_as_csv(self.path, self.sheet)
        return self._as_utf8(self._gunzipped() if self.format == "gzip" else self._plain())

    def _plain(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            while data := file.read(BLOCK_BYTES):
                yield data

    def _gunzipped(self) -> Iterator[bytes]:
        size = self.path.stat().st_size
        try:
            with self.path.open("rb") as packed, gzip.open(packed) as file:
                while data := file.read(BLOCK_BYTES):
                    # The start may pack better than the rest, so the forecast has a margin.
                    if file.tell() * size / packed.tell() > 2 * MAX_BYTES:
                        raise too_large("the file would expand past")
                    yield data
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise StepbenchError(f"the gzip file is damaged or cut short ({error}). Copy it again.") from None

    def _as_utf8(self, stream: Iterator[bytes]) -> Iterator[bytes]:
        data = next(stream, b"")
        self.encoding = self.encoding or _wide_encoding(data)
        decoder = codecs.getincrementaldecoder(self.encoding)("replace") if self.encoding else None
        is_first = True
        while data:
            try:
                text = decoder.decode(data).encode(errors="replace") if decoder else data
            except UnicodeError as error:
                raise StepbenchError(f"it is not {self.encoding} ({error}). Check --encoding.") from None
            if is_first:
                text, is_first = text.removeprefix(codecs.BOM_UTF8), False
                if len(_CONTROL.findall(text[:4096])) > 2 + 0.05 * len(text[:4096]):
                    raise StepbenchError(f"it is a binary file, not a table. {_CURE}")
            # Loggers and fixed-width exports pad with NULs.
            yield text.replace(b"\0", b"") if b"\0" in text else text
            data = next(stream, b"")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = (start[first:400:2] for first in (0, 1))
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > 0.8 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _refuse_endless_line(data: bytes) -> None:
    position = 0
    while len(data) - position > MAX_LINE_BYTES:
        position = data.rfind(b"\n", position, position + MAX_LINE_BYTES + 1) + 1
        if not position:
            raise StepbenchError(f"a line is longer than {MAX_LINE_BYTES >> 20} MiB. {_CURE}")


def _end_of_last_record(data: bytes) -> int:
    """After the last line end, or a slightly earlier one if that lies inside a quoted cell."""
    last = cut = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, cut) if b'"' in data else 0
    for _ in range(50):
        if quotes % 2 == 0:
            return cut or last
        earlier = data.rfind(b"\n", 0, cut - 1) + 1
        quotes, cut = quotes - data.count(b'"', earlier, cut), earlier
    return last
