"""Grows a mixture one kernel at a time (Ouillon and Sornette, 2011, section 7.2)."""

from __future__ import annotations

import numpy as np

from ..network.fitting import (
    LEAST_EVENTS,
    Events,
    Fit,
    Model,
    expectation_maximisation,
    fit_gaussians,
    reassign,
)
from ..network.network import Boxes, Gaussians
from ..progress import Progress, silent, span

_TOLERANCE = 3e-4
"""Nats for each event. A step of EM that gains less is the last."""
_MOST_STEPS = 100
_SAME_KERNEL = 0.1
"""In σ₃. A kernel that has moved less since its split failed is not tried again."""


def grow(events: Events, most: int, progress: Progress = silent) -> list[Fit]:
    """Return mixtures of 1, 2, … `most` kernels, or fewer if more would collapse."""
    whole = fit_gaussians(events, np.zeros(len(events), dtype=int), 1)
    current = fit(Gaussians(np.ones(1), whole.mean, whole.covariance), events, span(progress, 0, 0))
    grown, failed = [current], np.empty((0, 3))
    while len(grown) < most and len(failed) < 2 * most:
        kernels = current.model.faults
        k = _thickest(kernels, len(events), failed)
        if k is None:
            break
        report = span(progress, len(grown) / most, len(grown) / most)
        current = fit(split(kernels, k), events, report)
        if len(current.model) <= len(kernels):
            failed = np.vstack([failed, kernels.mean[k]])
        if len(current.model) > len(grown):
            grown.append(current)
    return grown


def revisit(grown: list[Fit], events: Events, progress: Progress = silent) -> list[Fit]:
    """Going down, replace each mixture by the next larger with a pair joined, if that fits better.

    A split can end in a poor optimum that only a later split escapes from. The spare kernel
    would then seem to be needed.
    """
    fits = list(grown)
    for count in range(len(fits) - 1, 1, -1):
        done = 1 - count / len(fits)
        joined = fit(join_closest(fits[count].model.faults), events, span(progress, done, done))
        size = len(joined.model)
        fits[size - 1] = min(fits[size - 1], joined, key=lambda tried: tried.bic)
    return fits


def fit(
    kernels: Gaussians, events: Events, progress: Progress = silent, box: Boxes | None = None
) -> Fit:
    """Run EM. Where kernels collapse on three events or fewer, start again without them."""
    model = Model(kernels, box or Boxes.join([]))
    while True:
        result = expectation_maximisation(model, events, _TOLERANCE, _MOST_STEPS, progress)
        model = reassign(result.model, events, progress)
        if len(model) == len(result.model):
            return result


def split(kernels: Gaussians, k: int) -> Gaussians:
    """Halve kernel `k` along its longest axis, keeping its moments (Equations 14 to 18)."""
    variance, axes = np.linalg.eigh(kernels.covariance[k])
    shift = np.sqrt(3 * variance[2]) / 2 * axes[:, 2]
    halves = Gaussians(
        np.full(2, kernels.weight[k] / 2),
        kernels.mean[k] + np.array([shift, -shift]),
        np.array([kernels.covariance[k] - np.outer(shift, shift)] * 2),
    )
    return Gaussians.join([kernels.take(np.arange(len(kernels)) != k), halves])


def join_closest(kernels: Gaussians) -> Gaussians:
    """Undo a split: join the pair whose events would lose the least log density by it."""
    pairs = np.array(np.triu_indices(len(kernels), 1))
    weight = kernels.weight[pairs].sum(axis=0)
    share = kernels.weight[pairs] / weight
    mean = np.einsum("sp,spi->pi", share, kernels.mean[pairs])
    offset = kernels.mean[pairs] - mean
    moments = kernels.covariance[pairs] + offset[..., None] * offset[..., None, :]
    joined = Gaussians(weight, mean, np.einsum("sp,spij->pij", share, moments))
    apart = np.linalg.slogdet(kernels.covariance)[1][pairs] / 2 - np.log(share)
    loss = weight * (np.linalg.slogdet(joined.covariance)[1] / 2 - (share * apart).sum(axis=0))
    best = loss.argmin()
    others = ~np.isin(np.arange(len(kernels)), pairs[:, best])
    return Gaussians.join([kernels.take(others), joined.take(np.array([best]))])


def _thickest(kernels: Gaussians, n_events: int, failed: np.ndarray) -> int | None:
    """Return the thickest kernel that can be split, if any can."""
    sigma = np.sqrt(np.linalg.eigvalsh(kernels.covariance)[:, 0])
    moved = np.linalg.norm(kernels.mean - failed[:, None], axis=2)
    possible = (moved > _SAME_KERNEL * sigma).all(axis=0)
    possible &= kernels.weight * n_events >= 2 * LEAST_EVENTS
    return int(np.argmax(sigma * possible)) if possible.any() else None
