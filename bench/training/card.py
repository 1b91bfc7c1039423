"""The tables of docs/step-cnn.md, from the figures that ship beside the weights."""

import pandas as pd

from ...algorithms.step_cnn import WEIGHTS_FOLDER
from ...reports.table import MISSING, Table, number
from .folds import FOLD_OF_DATASET
from .trials import AS_RECORDED, BOUT_STEPS, CLIPPED, FUSED, HIGH_PASSED, WRAPPED, in_bouts


def card_tables() -> dict[str, str]:
    """Markdown for each of the page's generated blocks."""
    figures = pd.read_csv(WEIGHTS_FOLDER / "figures.csv")
    is_detail = figures["data"].str.startswith("clemson ")
    whole, details = figures[~is_detail], figures[is_detail & (figures["measure"] == "MAPE (%)")]
    forms = {"As recorded": AS_RECORDED, "No gravity: high-pass": HIGH_PASSED, "No gravity: fusion": FUSED}
    overflowed = {"Clipped": CLIPPED, "Wrapped": WRAPPED}
    return {
        "walks": _table(
            pd.concat([whole, details]),
            {
                "MAPE, %": "MAPE (%)",
                "Lost walks": "lost walks",
                "Timing F1, %": "timing F1 (%)",
                "At the best offset, %": "timing F1 at best offset (%)",
            },
        ),
        "bouts": _table(whole, {f"{steps} steps": f"MAPE{in_bouts(steps)} (%)" for steps in BOUT_STEPS}),
        "devices": _table(whole, {title: f"MAPE{form} (%)" for title, form in (forms | overflowed).items()}),
        "false-steps": _table(whole, {title: f"false steps an hour{form}" for title, form in forms.items()}),
        "thresholds": Table.of("", pd.read_csv(WEIGHTS_FOLDER / "thresholds.csv")).to_markdown(heading=False),
    }


def _table(figures: pd.DataFrame, measures: dict[str, str]) -> str:
    """A column for each measure. A cell is out of fold, and in brackets with the dataset left out."""
    rows = []
    for data, own in figures[figures["measure"].isin(measures.values())].groupby("data", sort=False):
        cells = {}
        for measure, *values in own[["measure", "out_of_fold", "dataset_left_out"]].itertuples(index=False):
            first, second = (number(value, int(measure.startswith("MAPE"))) for value in values)
            cells[measure] = first if data in FOLD_OF_DATASET or second == MISSING else f"{first} ({second})"
        rows.append([str(data), *(cells.get(measure, MISSING) for measure in measures.values())])
    return Table("", ["Data", *measures], rows).to_markdown(heading=False)
