"""The smart ring's figures, on the simulated ring and on the real wrists that are fetched."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ....reports.boards import origin_of
from ....reports.figure import ReportFigure
from ..draw_intervals import scores_by_group
from ..evidence import Evidence, Sample
from . import draw_stages
from .claims import CLEMSON, SIM_RING, VENDORS, WISDM


def draw_all(evidence: Mapping[Sample, Evidence]) -> Iterator[ReportFigure]:
    for worn in (evidence[sample] for sample in (SIM_RING, CLEMSON) if sample in evidence):
        rule = f"the plain walk of {worn.sample.label} on which ring has its median error"
        yield draw_stages.stages(
            worn.example(worn.where("activity == 'walking'").typical("ring"), ["ring"], rule)
        )
        yield scores_by_group(
            f"ring_error_by_scenario_{worn.sample.dataset}",
            "The ring pipeline's error by scenario",
            worn.sample.origin,
            [worn.where("true_steps > 0").summary("activity", Evidence.mape_pct, "mape_pct", ["ring"])],
            "Mean absolute error of the count. No vendor's count was recorded with this data.",
        )
    for worn in (evidence[sample] for sample in (SIM_RING, WISDM) if sample in evidence):
        idle = worn.where("true_steps == 0")
        yield scores_by_group(
            f"ring_false_steps_{worn.sample.dataset}",
            "Steps counted in typing, eating and other activities that have none",
            worn.sample.origin,
            [idle.summary("activity", Evidence.false_steps_per_h, "false_steps_per_h", ["ring"])],
            "Every step counted here is false. The source reports none for typing and eating.",
        )
    if recorded := [evidence[sample] for sample in VENDORS if sample in evidence]:
        yield _against_vendors(recorded)


def _against_vendors(recorded: list[Evidence]) -> ReportFigure:
    tables = []
    for part in recorded:
        table = part.summary("position", Evidence.mape_pct, "mape_pct", ["ring", "vendor"])
        tables.append(table.assign(position=f"{part.sample.dataset}, " + table["position"]))
    walks = "; ".join(f"{len(part.cases)} walks of {part.sample.label}" for part in recorded)
    return scores_by_group(
        "ring_against_vendor",
        "The ring pipeline's error beside the device's own counter",
        origin_of([part.sample.dataset for part in recorded], simulated=False),
        [pd.concat(tables, ignore_index=True)],
        f"Every walk with both a true count and a vendor's: {walks}. None of the devices is a ring.",
    )
