"""The boards. Recordings on different boards are never pooled in a rank."""

from ...datasets import Dataset, Recording

_UNRANKED = "-unranked"


def board_of(dataset: Dataset, recording: Recording) -> str:
    if recording.species == "dog":
        board = "dog-simulated" if dataset.simulated else "dog-real"
    else:
        board = "simulated" if dataset.simulated else "real"
    is_outside = recording.unranked_reason or (board == "real" and not dataset.ranked)
    return board + _UNRANKED if is_outside else board


def has_ranks(board: str) -> bool:
    return not board.endswith(_UNRANKED)
