"""Power-law kernels whose widths follow the spacing of events (Helmstetter et al., 2007)."""

from __future__ import annotations

from concurrent.futures import Executor
from functools import partial

import numpy as np

from ..catalog.catalog import Catalog
from ..parallel import run_tasks
from ..progress import Progress, span
from .density import log_density
from .kernels import crowding, larger, sample, spacing
from .mixing import rough_mass
from .model import Model, Smoothing
from .training import Rehearsal, Training

SELECTIONS = ("all", "declustered", "larger")
NEIGHBOURS = (2, 6)
TAILS = (1, 2)
_MOST_KERNELS = 40_000


def power_law(tail: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the scales and shares of Gaussians that sum to (1 + r²)^(−(3 + `tail`) / 2).

    That is Student's t, a Gaussian whose precision is gamma-distributed, by the trapezoid rule
    in the log of the scale. A `tail` of 1 is, seen from above, Helmstetter's (1 + r²)^(−3/2).
    """
    scales = 2 ** np.arange(-2.25, 3 + 9 / tail, 0.75)
    shares = scales**-tail * np.exp(-0.5 / scales**2)
    return scales, shares / shares.sum()


def fit(training: Training, progress: Progress, executor: Executor | None) -> Model:
    """Return the candidate that does best in the rehearsals, made from all training events."""
    cases = [(held, selection) for held in training.rehearsals for selection in SELECTIONS]
    scores = run_tasks(partial(_rehearse, training), cases, executor, span(progress, 0, 0.95))
    total = np.reshape(scores, (len(training.rehearsals), len(SELECTIONS), -1)).sum(axis=0)
    selection, candidate = divmod(int(total.argmax()), total.shape[1])
    return _candidates(training.events, SELECTIONS[selection], training)[candidate]


def _rehearse(training: Training, case: tuple[Rehearsal, str], progress: Progress) -> list[float]:
    held, selection = case
    models, scores = _candidates(held.past, selection, training), []
    for number, model in enumerate(models):
        progress(number / len(models))
        inside = max(rough_mass(model, training.volume), 1e-9)
        log = log_density(model, training.volume, held.checks)
        scores.append(float(held.weight @ log - np.log(inside)))
    return scores


def _candidates(events: Catalog, selection: str, training: Training) -> list[Model]:
    if selection == "larger":
        events = larger(events)
    crowd = 1.0 if selection == "all" else crowding(events, training.spread_km)
    rows, weight = sample(events.weight / crowd, _MOST_KERNELS)
    points = events.hypocenters[rows]
    return [
        Model(
            smoothings=(Smoothing(points, weight, width, width, *power_law(tail)),),
            n_parameters=3 * len(points) + 3,
        )
        for width in np.maximum(spacing(points, NEIGHBOURS), training.finest_km)
        for tail in TAILS
    ]
