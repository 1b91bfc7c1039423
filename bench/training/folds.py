"""Which recordings each model must not see."""

from collections.abc import Collection

DATASETS = ("oxford", "clemson", "brajdic", "bangle", "wisdm", "wang")

FOLD_OF_DATASET = {"oxford": "fold-1", "bangle": "fold-2", "wang": "fold-2", "brajdic": "fold-3"}
"""These lie in one fold each, so that fold's model is also the one that leaves the dataset out."""

FOLDS = ("fold-1", "fold-2", "fold-3")
SPLIT_DATASETS = tuple(name for name in DATASETS if name not in FOLD_OF_DATASET)


def groups_kept_from_models(groups: dict[str, Collection[str]]) -> dict[str, frozenset[str]]:
    """For each model, the fold groups kept from it, given the fold groups of each dataset."""
    held_out: dict[str, set[str]] = {model: set() for model in ("all", *FOLDS)}
    for dataset, own_groups in groups.items():
        for number, group in enumerate(sorted(set(own_groups))):
            held_out[FOLD_OF_DATASET.get(dataset, FOLDS[number % len(FOLDS)])].add(group)
    held_out |= {model_without(dataset): set(groups[dataset]) for dataset in SPLIT_DATASETS}
    return {model: frozenset(kept) for model, kept in held_out.items()}


def model_without(dataset: str) -> str:
    """The model that saw nothing of this dataset."""
    return FOLD_OF_DATASET.get(dataset, f"without-{dataset}")
