"""The tables of `count` as text and as JSON."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def with_times_as_text(table: "pd.DataFrame") -> "pd.DataFrame":
    """pandas would choose the format by the values, so that two files' tables could differ."""
    texts = {}
    for name in table.select_dtypes("datetime"):
        text = table[name].dt.strftime("%Y-%m-%d" if name == "date" else "%Y-%m-%d %H:%M:%S.%f")
        texts[str(name)] = text.astype(object).str[: len("1970-01-01 00:00:00.000")]
    return table.assign(**texts)


def as_records(table: "pd.DataFrame") -> list[dict[Any, Any]]:
    return with_times_as_text(table).astype(object).where(table.notna(), None).to_dict("records")


def as_text(table: "pd.DataFrame") -> str:
    """Without the columns that are empty."""
    from ...reports.table import MISSING, Table, number

    def shown(name: str, cell: object) -> str:
        if isinstance(cell, float):
            return number(cell, 2 if name.endswith("_h") else 1)
        return MISSING if cell is None else str(cell)

    table = with_times_as_text(table.loc[:, (table.notna() & (table.astype(str) != "")).any()])
    rows = [[shown(name, cell) for name, cell in row.items()] for row in as_records(table)]
    header = [name.replace("_", " ") for name in table.columns]
    texts = [place for place, kind in enumerate(table.dtypes) if kind.kind == "O"]
    return Table("", header, rows, text_columns=texts).to_text().lstrip("\n")
