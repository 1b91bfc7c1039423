"""What a method was designed for."""

from dataclasses import dataclass

from ...datasets.recording import Species

PHONE_POSITIONS = ("hand", "pocket", "front-pocket", "back-pocket", "bag", "backpack", "neck", "upper-arm")


@dataclass(frozen=True)
class Scope:
    """The use that a method's authors designed it for. The report gives its score on such recordings.

    Attributes
    ----------
    description
        A few words that complete "designed for".
    positions
        The body positions. Empty means all.
    activities
        The activities, as the results name them. Empty means all.
    species
        "human" or "dog".

    Examples
    --------
    >>> designed_for = Scope("steady walking, at the wrist", positions=("wrist",), activities=("walking",))
    """

    description: str
    positions: tuple[str, ...] = ()
    activities: tuple[str, ...] = ()
    species: Species = "human"
