"""Which recordings each model must not see."""

from collections.abc import Collection

FOLD_OF_DATASET = {"oxford": "fold-1", "bangle": "fold-2", "wang": "fold-2", "brajdic": "fold-3"}
"""These lie in one fold each, so that fold's model is also the one that leaves the dataset out."""

FOLDS = ("fold-1", "fold-2", "fold-3")

MODEL_WITHOUT = FOLD_OF_DATASET | {
    "clemson": "without-clemson",
    "wisdm": "without-wisdm",
    "dsads": "without-sports",
    "ulift": "without-sports",
    "harth": "without-harth",
    "felius": "without-felius",
    "brunner": "without-brunner",
}
"""For each dataset, the model that saw nothing of it."""

MODELS = tuple(dict.fromkeys(["all", *FOLDS, *MODEL_WITHOUT.values()]))


def groups_kept_from_models(groups: dict[str, Collection[str]]) -> dict[str, frozenset[str]]:
    """For each model, the fold groups kept from it, given the fold groups of each dataset."""
    held_out: dict[str, set[str]] = {model: set() for model in MODELS}
    for dataset, own_groups in groups.items():
        held_out[MODEL_WITHOUT[dataset]].update(own_groups)
        for number, group in enumerate(sorted(set(own_groups))):
            held_out[FOLD_OF_DATASET.get(dataset, FOLDS[number % len(FOLDS)])].add(group)
    return {model: frozenset(kept) for model, kept in held_out.items()}
