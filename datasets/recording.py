"""A labelled recording, and the dataset that yields them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ._support.arrays import Floats
from ._support.stored_trace import StoredTrace
from .trace import Trace

POSITIONS = (
    "wrist", "finger", "hand", "upper-arm", "neck", "chest", "hip", "front-pocket", "back-pocket",
    "thigh", "ankle", "foot", "bag", "backpack", "collar",
)  # fmt: skip

Species: TypeAlias = Literal["human", "dog"]
Truth: TypeAlias = Literal["observed", "device", "derived", "activity", "simulated", "none"]
Label: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """One sensor's motion and what is known about it. What is not known is None, never 0.

    `truth` says where `true_steps` comes from: "observed" (video, foot switches, counting), "device"
    (another step counter), "derived" (computed from other measurements), "activity" (the activity has no
    steps), "simulated", or "none" (unscored).

    Recordings that may be of the same person share a `fold_group`, in any dataset. No model is trained
    and scored on one group.
    """

    name: str
    trace: Trace | StoredTrace
    true_steps: int | None
    truth: Truth
    fold_group: str
    step_times_s: Floats | None = None
    subject: str | None = None
    species: Species = "human"
    position: str | None = None
    activity: str | None = None
    speed_kmh: float | None = None
    vendor_steps: int | None = None
    columns: Mapping[str, Label] = field(default_factory=dict)
    """Further labels, which become columns of the results."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """A named source of recordings. `ranked` ones are real, human and have direct truth."""

    name: str
    description: str
    truth: str
    load: Callable[[], Sequence[Recording]]
    citation: str = ""
    licence: str = ""
    species: Species = "human"
    simulated: bool = False
    ranked: bool = False
    label_lag_s: float = 0.0
    """How far the true step times trail the signal."""
    is_ready: Callable[[], bool] = lambda: True

    def recordings(self) -> list[Recording]:
        return list(self.load())
