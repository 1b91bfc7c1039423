"""The dog collar's figures, on the simulated dogs and, if it is fetched, on the real one."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ....algorithms.dsp.gaits import GAITS
from ....datasets.simulator.dog import GAIT_CHANGES, true_gait
from ....reports.figure import ReportFigure
from ..draw_intervals import scores_by_group
from ..evidence import Evidence, Sample, staged
from . import draw_scores, draw_stages
from .gait_tables import DOG_METHODS, PIPELINES, caveats, gait_confusion, gait_totals, titled
from .samples import COLLAR, SIM_DOG

_FOLLOWERS = ("autocorrelation", "autocorrelation-adapted", *PIPELINES)
_CLOSE_UP_S, _OVERVIEW_S = 16.0, 100.0


def draw_all(evidence: Mapping[Sample, Evidence]) -> Iterator[ReportFigure]:
    yield from _simulated(evidence[SIM_DOG])
    if COLLAR in evidence:
        yield from _real(evidence[COLLAR])


def _simulated(dogs: Evidence) -> Iterator[ReportFigure]:
    rule = "the recording of that gait on which autocorrelation has its median error"
    names = [dogs.where(f"activity == '{gait}'").typical("autocorrelation") for gait in GAITS[1:]]
    yield draw_stages.autocorrelation([dogs.example(name, ["autocorrelation"], rule) for name in names])

    rule = "the recording of changing gaits on which cwt has its median error"
    example = dogs.example(dogs.where(f"activity == '{GAIT_CHANGES}'").typical("cwt"), _FOLLOWERS, rule)
    truth = true_gait(example.recording)
    yield draw_stages.band_pass(example, (0, truth["stop_s"].max()), "the whole")
    where = "the first true change of gait"
    yield draw_stages.stages(example, _round_first_change(truth), where, truth)

    for pipeline in PIPELINES:
        about = pipeline, SIM_DOG.dataset, SIM_DOG.origin
        yield draw_scores.gait_totals(gait_totals(pipeline), *about)
        yield draw_scores.gait_confusion(gait_confusion(pipeline), *about, "True gait")
    errors = dogs.where("true_steps > 0").summary("activity", Evidence.mape_pct, "mape_pct", DOG_METHODS)
    slow_to_fast = (*GAITS, GAIT_CHANGES).index
    errors = errors.sort_values("activity", key=lambda gaits: gaits.map(slow_to_fast), kind="stable")
    yield _redesign(
        SIM_DOG,
        [errors, _false_steps(dogs)],
        "The error in footfalls at each gait, and the false steps in recordings with no steps.",
    )


def _real(dog: Evidence) -> Iterator[ReportFigure]:
    rule = "one of the four recordings"
    yield draw_stages.autocorrelation([dog.example(name, ["autocorrelation"], rule) for name in dog.cases])

    example = dog.example(
        "walking", _FOLLOWERS, "the walking recording, in which nobody marked steps or gaits"
    )
    windows = example.steps["cwt"].stages["windows"]
    start_s = round((windows["stop_s"].max() - _OVERVIEW_S) / 2)
    yield draw_stages.band_pass(example, (start_s, start_s + _OVERVIEW_S), f"the middle {_OVERVIEW_S:g} s")
    where = "the first reported change of gait"
    yield draw_stages.stages(example, _round_first_change(windows), where, None)

    for pipeline in PIPELINES:
        about = pipeline, COLLAR.dataset, COLLAR.origin
        found = {r.name: staged(pipeline, r).stages["totals"].set_index("gait") for r in dog.recordings}
        totals = pd.concat(found.values()).groupby("gait", sort=False).sum()
        yield draw_scores.gait_totals(totals.add_prefix("reported_").reset_index(), *about)
        seconds = pd.DataFrame({name: own["duration_s"] for name, own in found.items()})
        yield draw_scores.gait_confusion(seconds.T.rename_axis("activity"), *about, "Activity")
    moving = dog.where("true_steps.isna()").summary("activity", _steps_per_h, "steps_per_h", DOG_METHODS)
    yield _redesign(
        COLLAR,
        [moving, _false_steps(dog)],
        "Nobody counted this dog's steps, so the upper panel shows counts and not errors. Every step in "
        "the lower panel is false.",
    )


def _redesign(sample: Sample, tables: Sequence[pd.DataFrame], caption: str) -> ReportFigure:
    beside = "The cadence detector and our two adaptations are also shown."
    drawn = scores_by_group(
        f"dog_redesign_{sample.dataset}",
        "The first design (zero-crossing) against the redesign (cwt)",
        sample.origin,
        tables,
        " ".join([caption, beside, *caveats(DOG_METHODS)]),
    )
    for label in drawn.figure.legends[0].get_texts():
        method, space, mark = label.get_text().partition(" ")
        label.set_text(titled(method) + space + mark)
    return drawn


def _steps_per_h(dog: Evidence) -> pd.DataFrame:
    return dog.by_algorithm(dog.matrix.cells["steps"], dog.matrix.column("duration_s") / 3600)


def _false_steps(dogs: Evidence) -> pd.DataFrame:
    idle = dogs.where("true_steps == 0")
    return idle.summary("activity", Evidence.false_steps_per_h, "false_steps_per_h", DOG_METHODS)


def _round_first_change(spans: pd.DataFrame) -> tuple[float, float]:
    """The close-up round the first moment at which one moving gait gives way to another."""
    gaits = spans["gait"].to_numpy()
    changes = (gaits[1:] != gaits[:-1]) & (gaits[1:] != "quiet") & (gaits[:-1] != "quiet")
    start_s = max(0, 2 * round((spans["stop_s"].to_numpy()[np.argmax(changes)] - _CLOSE_UP_S / 2) / 2))
    return start_s, start_s + _CLOSE_UP_S
