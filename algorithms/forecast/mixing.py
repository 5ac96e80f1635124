"""Weighted sums of forecasts, and the weights that suit a set of events best."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..network.network import Gaussians
from .model import Model, Smoothing
from .volume import Volume, mass

_SAMPLE = 5000


def mix(models: Sequence[Model], weights: Sequence[float] | np.ndarray, n_parameters: int) -> Model:
    """Return the weighted sum of models."""
    parts = [(model, float(weight)) for model, weight in zip(models, weights) if weight > 0]
    return Model(
        sum(weight * model.uniform for model, weight in parts),
        Gaussians.join([replace(m.faults, weight=w * m.faults.weight) for m, w in parts]),
        tuple(replace(s, weight=w * s.weight) for m, w in parts for s in m.smoothings),
        n_parameters,
    )


def stack(log_density: np.ndarray, steps: int = 200, prior: float = 0.0) -> np.ndarray:
    """Return the (M,) likeliest weights of M models, given their (N, M) log densities, by EM.

    `prior` events are shared evenly among the models beforehand, so that none gets nothing.
    """
    density = np.exp(np.maximum(log_density - log_density.max(axis=1, keepdims=True), -600))
    count, models = density.shape
    weights = np.full(models, 1 / models)
    for _ in range(steps):
        claimed = weights * np.einsum("nm,n->m", density, 1 / (density * weights).sum(axis=1))
        weights = np.maximum((claimed + prior / models) / (count + prior), 1e-30)
    return weights


def rough_mass(smoothing: Smoothing, volume: Volume) -> float:
    """Return the integral over the volume from a sample of the kernels: enough for tuning."""
    if len(smoothing.weight) > _SAMPLE:
        # Sampled apart, since a large catalog may have few of its events in the volume.
        within = volume.clearance(smoothing.points[:, :2]) >= 0
        parts = [_sample(smoothing, np.flatnonzero(side)) for side in (within, ~within)]
        return mass(Model(smoothings=tuple(part for part in parts if len(part.weight))), volume)
    return mass(Model(smoothings=(smoothing,)), volume)


def _sample(smoothing: Smoothing, rows: np.ndarray) -> Smoothing:
    total = np.cumsum(smoothing.weight[rows])
    marks = (np.arange(_SAMPLE) + 0.5) / _SAMPLE * total[-1:].sum()
    picked, times = np.unique(
        np.searchsorted(total, marks if len(rows) else []), return_counts=True
    )
    rows = rows[picked]
    return replace(
        smoothing,
        points=smoothing.points[rows],
        weight=times / _SAMPLE * total[-1:].sum(),
        horizontal_km=smoothing.horizontal_km[rows],
        vertical_km=smoothing.vertical_km[rows],
    )
