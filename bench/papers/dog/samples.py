"""The data that stands in for the dog collar's recordings, and what its two write-ups' claims share."""

from collections.abc import Callable

from ....algorithms.dsp.gaits import GAITS
from ..evidence import Evidence, Sample
from ..verdicts import TOLERANCE_PCT, Claim, Draws, Limits

SIM_DOG, COLLAR = Sample("sim-dog"), Sample("dog-collar")
SAMPLES = (SIM_DOG, COLLAR)

MOVING = GAITS[1:]
STEADY = f"activity in {MOVING}"
UNCOUNTED = {COLLAR: "nobody counted this dog's steps"}
NEARLY_ALL = Limits(low=100 - TOLERANCE_PCT)


def on_sim_dog(
    text: str, about: str, figure: str, limits: Limits, measure: Callable[[Evidence], Draws], unit: str = "%"
) -> Claim:
    return Claim(text, about, figure, unit, limits, measure, (SIM_DOG,))
