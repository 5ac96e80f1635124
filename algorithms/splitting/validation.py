"""Chooses the number of kernels by cross-validation (Ouillon and Sornette, 2011, section 7.2)."""

from __future__ import annotations

import functools
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ..network.box import background_box
from ..network.fitting import Events, Fit
from ..network.network import Gaussians
from ..parallel import run_tasks
from ..progress import Progress, span
from .growth import grow, revisit

FOLDS = 10
"""A tenth of the events is held out: the paper's p = 0.1."""


@dataclass(frozen=True, eq=False)
class Curves:
    """The mean log density of an event, in R repeats, under mixtures of 1 to K kernels."""

    training: np.ndarray
    """(R, K)"""
    validation: np.ndarray
    """(R, K)"""
    growing: np.ndarray
    """(R, K) the validation of the mixtures as splitting left them, before `revisit`."""

    @property
    def largest(self) -> int:
        return self.validation.shape[1]

    @property
    def best(self) -> int:
        """The number of kernels at the peak of the validation curve."""
        return int(self.validation.mean(axis=0).argmax()) + 1

    @property
    def error(self) -> float:
        """The standard error of the validation likelihood at its peak."""
        at_best = self.validation[:, self.best - 1]
        # Repeats beyond the first round hold out the same events again.
        return float(at_best.std(ddof=1) / np.sqrt(min(len(at_best), FOLDS)))

    @property
    def fewest(self) -> int:
        """The fewest kernels that come within one standard error of the best."""
        mean = self.validation.mean(axis=0)
        return int((mean >= mean.max() - self.error).argmax()) + 1

    @property
    def unfinished(self) -> bool:
        """Whether the last fifth of the splits still gained over two standard errors."""
        mean = self.growing.mean(axis=0)
        return bool(mean[-1] - mean[-1 - len(mean) // 5] > 2 * self.error)


def cross_validate(
    events: Events,
    error_axes: np.ndarray,
    most: int,
    repeats: int,
    seed: int,
    executor: Executor | None,
    progress: Progress,
) -> tuple[Curves, list[list[Gaussians]]]:
    """Return the curves, and each repeat's mixtures of 1, 2, … kernels.

    The columns of the (N, 3, 3) `error_axes` are the 1σ axes of the events' location errors.
    """
    task = functools.partial(_repeat, events=events, error_axes=error_axes, most=most, seed=seed)
    results = run_tasks(task, range(repeats), executor, progress)
    reached = min(len(mixtures) for mixtures, _ in results)
    curves = Curves(*np.stack([scores[:reached].T for _, scores in results], axis=1))
    return curves, [mixtures for mixtures, _ in results]


def draw(events: Events, error_axes: np.ndarray, seed: int, repeat: int) -> tuple[Events, Events]:
    """Return a training and a validation set, with each event moved within its error.

    Each round of `FOLDS` repeats holds out every event once.
    """
    turn, fold = divmod(repeat, FOLDS)
    held = np.random.default_rng([seed, 0, turn]).permutation(len(events)) % FOLDS == fold
    normal = np.random.default_rng([seed, 1, repeat]).standard_normal((len(events), 3))
    moved = replace(events, points=events.points + np.einsum("nij,nj->ni", error_axes, normal))
    return moved.take(~held), moved.take(held)


def _repeat(
    repeat: int, progress: Progress, *, events: Events, error_axes: np.ndarray, most: int, seed: int
) -> tuple[list[Gaussians], np.ndarray]:
    progress(0.0)
    training, validation = draw(events, error_axes, seed, repeat)
    grown = grow(training, most, span(progress, 0, 0.5))
    fits = revisit(grown, training, span(progress, 0.5, 0.95))

    # With a background of one event's weight, no single stray decides the validation.
    box = background_box(np.vstack([training.points, validation.points]), events.floor)

    def score(fit: Fit, part: Events) -> float:
        mass = np.append(fit.model.faults.weight * len(training), 1)
        model = replace(fit.model, backgrounds=box).weighted(mass)
        log_density = model.likeliest(part, span(progress, 0.95, 0.95)).log_density
        return float(np.average(log_density, weights=part.weight))

    scores = [
        [score(fit, training), score(fit, validation), score(first, validation)]
        for fit, first in zip(fits, grown)
    ]
    return [fit.model.faults for fit in fits], np.array(scores)
