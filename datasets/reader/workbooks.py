"""Parquet files and xlsx workbooks as CSV, so that one reader judges every table."""

import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from .._support.errors import StepbenchError

MAX_XLSX_BYTES = 1 << 30
MAX_PARQUET_ROWS = 400_000_000


def parquet_as_csv(path: Path) -> Iterator[bytes]:
    import pyarrow as pa
    from pyarrow import csv as arrow_csv
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path) as file:
            if file.metadata.num_rows > MAX_PARQUET_ROWS:
                raise StepbenchError(f"it has more than the limit of {MAX_PARQUET_ROWS:,} rows. Split it.")
            for number, batch in enumerate(file.iter_batches(batch_size=32_768)):
                columns = dict(map(_writable, batch.schema.names, batch.columns))
                text = io.BytesIO()
                arrow_csv.write_csv(
                    pa.table(columns), text, arrow_csv.WriteOptions(include_header=not number)
                )
                yield text.getvalue()
    except (pa.ArrowException, OSError) as error:
        raise StepbenchError(f"the Parquet file cannot be read ({error}). Export it again.") from None


def _writable(name: str, column: Any) -> tuple[str, Any]:
    import pyarrow as pa

    # This is how pandas stores an unnamed index, which is the clock if it holds times.
    if name == "__index_level_0__" and pa.types.is_temporal(column.type):
        name = "index time"
    if pa.types.is_duration(column.type):
        return f"{name} ({column.type.unit})", column.cast(pa.int64())
    if pa.types.is_timestamp(column.type):
        return name, column.cast(pa.timestamp(column.type.unit))
    if pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
        return name, pa.array(["" if cell is None else str(cell) for cell in column.to_pylist()])
    return name, column


def xlsx_as_csv(path: Path, sheet: str | None) -> Iterator[bytes]:
    rows = _xlsx_rows(path, sheet)
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                some = list(itertools.islice(rows, 20_000))
        except StepbenchError:
            raise
        except Exception as error:  # openpyxl lets the errors of zipfile and of XML parsers through.
            raise StepbenchError(
                f"it is a zip archive, but no readable xlsx workbook ({error}). Unpack it, or save it as CSV."
            ) from None
        if not some:
            return
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(some)
        yield text.getvalue().encode(errors="replace")


def _xlsx_rows(path: Path, name: str | None) -> Iterator[list[object]]:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_XLSX_BYTES:
            raise StepbenchError(
                f"it expands past the limit of {MAX_XLSX_BYTES >> 30} GiB for xlsx. Use CSV."
            )
    import openpyxl

    with (
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
    ):
        sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            # Some programs state a wrong size, at which openpyxl would stop reading.
            sheet.reset_dimensions()
        for row in _choose_sheet(sheets, name).iter_rows(values_only=True):
            yield [_as_text(cell) for cell in row]


def _choose_sheet(sheets: dict[str, Any], name: str | None) -> Any:
    """The named sheet, or the only one whose top looks like a signal or a manifest."""
    from .names import find_axes, plain_name

    if name is not None:
        for title, sheet in sheets.items():
            if title.casefold() == name.casefold():
                return sheet
        raise StepbenchError(f"it has no sheet {name!r}. Give --sheet one of: {', '.join(sheets)}.")
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    filled, fitting = [], []
    for title, sheet in sheets.items():
        top = [[str(cell) for cell in row if cell] for row in sheet.iter_rows(max_row=200, values_only=True)]
        if any(top):
            filled.append(title)
        if any(find_axes(row, "acc") or {"file", "steps"} <= set(map(plain_name, row)) for row in top):
            fitting.append(title)
    if len(choices := fitting or filled) > 1:
        raise StepbenchError(f"it has several sheets ({', '.join(choices)}). Choose one with --sheet.")
    return sheets[(choices or list(sheets))[0]]


def _as_text(cell: object) -> object:
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    # The extra 0 keeps 1.234 from looking like a thousand and more.
    if isinstance(cell, float) and len(repr(cell).partition(".")[2]) == 3:
        return f"{cell!r}0"
    return cell.isoformat(" ") if isinstance(cell, datetime) else cell
