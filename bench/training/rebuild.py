"""Rebuilding every model of `step-cnn` from the public datasets."""

import importlib.util
from concurrent.futures import as_completed
from pathlib import Path

import numpy as np
import pandas as pd
from loky import ProcessPoolExecutor, cpu_count
from tqdm import tqdm

from ...datasets import get_dataset
from ...datasets._support.errors import StepbenchError
from ..execution.guard import ONE_THREAD
from .clips import clips_of
from .evaluation import model_card
from .folds import DATASETS, groups_kept_from_models
from .synthetic import synthetic_clips

UPDATES = 19_000


def train(out: str | Path, *, updates: int = UPDATES, seed: int = 0, jobs: int | None = None) -> pd.DataFrame:
    """Write each model to `out/MODEL.npz`, and return their figures, which go to `out/figures.csv` too."""
    if importlib.util.find_spec("torch") is None:
        raise StepbenchError('Training needs PyTorch. Run pip install ".[train]" in a clone of stepbench.')
    datasets = [get_dataset(name) for name in DATASETS]
    if missing := " ".join(dataset.name for dataset in datasets if not dataset.is_ready()):
        raise StepbenchError(f"Training needs datasets that are not fetched. Run: stepbench fetch {missing}")
    held_out = groups_kept_from_models(
        {dataset.name: [recording.fold_group for recording in dataset.recordings()] for dataset in datasets}
    )
    folder = Path(out).expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(min(jobs or cpu_count(), len(held_out)), env=ONE_THREAD) as pool:
        tasks = [
            pool.submit(_train_one, folder / f"{model}.npz", groups, updates, seed)
            for model, groups in held_out.items()
        ]
        for task in tqdm(as_completed(tasks), "training", len(tasks), unit="model", disable=None):
            task.result()
    figures = model_card(folder, datasets)
    figures.to_csv(folder / "figures.csv", index=False, float_format="%.2f")
    return figures


def _train_one(file: Path, held_out: frozenset[str], updates: int, seed: int) -> None:
    from .fitting import fit

    real = [clip for name in DATASETS for clip in clips_of(get_dataset(name))]
    clips = [clip for clip in real if clip.fold_group not in held_out]
    fit([*clips, *synthetic_clips(np.random.default_rng(seed))], updates, seed).save(file)
