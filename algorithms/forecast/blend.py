"""The network combined with smoothing, with every choice made on the training catalog."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..catalog.catalog import Catalog
from ..network.blocks import Blocks
from ..network.density import Mixture
from ..network.network import Boxes, Gaussians
from ..parallel import run_tasks
from ..progress import Progress, span
from .adaptive import power_law
from .density import log_density
from .kernels import age, crowding, larger, sample, spacing
from .mixing import mix, rough_mass, stack
from .model import Model, Smoothing
from .training import Rehearsal, Training

_MOST_KERNELS = 15_000
_PRIOR_EVENTS = 4
"""What a fault's own covariance counts for when it is fitted again."""
_LEAST_BACKGROUND = 0.01
_DEPTH_NEIGHBOURS = 32
_ABSENT = 1e-6
"""A part with less than this of itself in the volume is left out."""


@dataclass(frozen=True, eq=False)
class _View:
    """The past as weighted hypocenters."""

    points: np.ndarray
    weight: np.ndarray
    age: np.ndarray

    @classmethod
    def of(cls, events: Catalog, emphasis: np.ndarray) -> _View:
        rows, weight = sample(events.weight * emphasis, _MOST_KERNELS)
        return cls(events.hypocenters[rows], weight, age(events)[rows])

    def smooth(
        self, horizontal_km: np.ndarray | float, vertical_km: np.ndarray | float, *tail: np.ndarray
    ) -> Model:
        ones = np.ones(len(self.points))
        part = Smoothing(self.points, self.weight, ones * horizontal_km, ones * vertical_km, *tail)
        return Model(smoothings=(part,))


def fit(network: Model, training: Training, progress: Progress, executor: Executor | None) -> Model:
    """Return the parts made from all training events, in the shares that rehearse best."""
    task = partial(_rehearse, network, training)
    logs = run_tasks(task, training.rehearsals, executor, span(progress, 0, 0.85))
    shares = stack(np.vstack(logs), np.concatenate([held.weight for held in training.rehearsals]))
    parts = _parts(network, training.events, training, span(progress, 0.85, 0.95))
    inside = np.array([rough_mass(part, training.volume) for part in parts])
    weights = np.where(inside > _ABSENT, shares / np.maximum(inside, _ABSENT), 0)
    epicenters = np.vstack([s.points[:, :2] for part in parts for s in part.smoothings])
    count = network.n_parameters + 3 * len(np.unique(epicenters, axis=0)) + len(parts) - 1
    return mix(parts, weights / weights.sum(), count)


def _rehearse(
    network: Model, training: Training, held: Rehearsal, progress: Progress
) -> np.ndarray:
    """Return the (checks, parts) log densities, each part normalised over the volume."""
    parts = _parts(network, held.past, training, span(progress, 0, 0.4))
    log = np.full((len(held.checks), len(parts)), -np.inf)
    for number, part in enumerate(parts):
        progress(0.4 + 0.6 * number / len(parts))
        inside = rough_mass(part, training.volume)
        if inside > _ABSENT:
            log[:, number] = log_density(part, training.volume, held.checks) - np.log(inside)
    return log


def _parts(network: Model, events: Catalog, training: Training, progress: Progress) -> list[Model]:
    """Return the forecasts to be mixed, each with a weight of 1 over all space."""
    every = _View.of(events, 1 / crowding(events, training.spread_km))
    large = larger(events)
    crowd = crowding(large, training.spread_km)
    lasting = _View.of(large, 1 / crowd)
    recent = _View.of(large, 1 / np.sqrt(crowd) / (age(large) + 0.03))
    progress(0.4)

    def reach(view: _View, neighbour: int, axes: int = 2) -> np.ndarray:
        return np.maximum(spacing(view.points[:, :axes], (neighbour,))[0], training.finest_km)

    depth_km = training.depth_spread_km
    return [
        Model(uniform=1.0),
        _refitted(network, recent, training, span(progress, 0.4, 0.6)),
        _refitted(network, every, training, span(progress, 0.6, 0.8)),
        recent.smooth(reach(recent, 12), depth_km / 4),
        recent.smooth(near := reach(recent, 2, axes=3), near, *power_law(2)),
        _at_local_depths(recent, reach(recent, 3), depth_km / 8),
        lasting.smooth(reach(lasting, 3), 0.7 * depth_km),
        lasting.smooth(reach(lasting, 12), depth_km / 4),
        lasting.smooth(training.spread_km / 128, depth_km / 2),
        lasting.smooth(training.spread_km / 5, depth_km / 2),
        every.smooth(reach(every, 3), depth_km / 4),
        every.smooth(near := reach(every, 2, axes=3), near, *power_law(2)),
    ]


def _at_local_depths(view: _View, horizontal_km: np.ndarray, least_km: float) -> Model:
    """Keep each epicenter, and give it the depth distribution of its recent neighbours."""
    xy = view.points[:, :2]
    ranks = list(range(1, min(_DEPTH_NEIGHBOURS, len(xy)) + 1))
    neighbours = cKDTree(xy, balanced_tree=False).query(xy, ranks)[1]
    depth, weight = view.points[neighbours, 2], (view.weight / (view.age + 0.1))[neighbours]
    mean = np.average(depth, axis=1, weights=weight)
    variance = np.average((depth - mean[:, None]) ** 2, axis=1, weights=weight)
    moved = _View(np.column_stack([xy, mean]), view.weight, view.age)
    return moved.smooth(horizontal_km, np.sqrt(variance + least_km**2))


def _refitted(network: Model, view: _View, training: Training, progress: Progress) -> Model:
    """Return the faults after one step of EM on a view of the past.

    The network has seen the events that a rehearsal forecasts. This step makes it forget most of
    that: a fault that was found only from them is left with no weight.
    """
    faults = network.faults
    if not len(faults):
        return Model()
    background = np.log(max(network.uniform, _LEAST_BACKGROUND) / training.volume.km3)
    blocks = Blocks(view.points, view.weight)
    moments, squares = np.zeros((len(faults), 4, 4)), np.zeros(len(faults))
    for run in Mixture(faults, Boxes.join([])).shares(blocks, progress):
        on_faults = np.exp(run.log_density - np.logaddexp(run.log_density, background))
        weight = blocks.weight[run.block]
        claim = run.share * on_faults[run.block - run.run.start] * weight
        offset = blocks.xyz1[run.block]
        offset[:, :3] -= faults.mean[run.kernel, :, None]
        np.add.at(moments, run.kernel, (offset * claim[:, None]) @ offset.transpose(0, 2, 1))
        squares += np.bincount(run.kernel, (claim * weight).sum(axis=1), len(faults))

    kept = moments[:, 3, 3] > 1e-12
    faults, total = faults.take(kept), moments[kept, 3, 3]
    moments = moments[kept] / total[:, None, None]
    shift = moments[:, :3, 3]
    scatter = moments[:, :3, :3] - shift[:, :, None] * shift[:, None]
    count = (total**2 / squares[kept])[:, None, None]
    covariance = (count * scatter + _PRIOR_EVENTS * faults.covariance) / (count + _PRIOR_EVENTS)
    return Model(faults=Gaussians(total / total.sum(), faults.mean + shift, covariance))
