"""Splitting recordings so that no person is on both sides."""

from collections import Counter
from collections.abc import Iterable

FOLDS = 5


def held_out_groups(groups: Iterable[str], folds: int = FOLDS) -> list[frozenset[str]]:
    """The fold groups that each fold holds out, from each recording's group. Empty with only one group.

    The largest group goes first, each to the smallest fold so far. Names break ties, so that the folds are
    the same on every machine.
    """
    sizes = Counter(groups)
    if len(sizes) < 2:
        return []
    members: list[list[str]] = [[] for _ in range(min(folds, len(sizes)))]
    for group in sorted(sizes, key=lambda group: (sizes[group], str(group)), reverse=True):
        min(members, key=lambda fold: sum(sizes[member] for member in fold)).append(group)
    return [frozenset(fold) for fold in members]
