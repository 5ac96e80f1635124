"""Steps ii and iii: the proto-clusters at the holding capacity, and the background."""

from __future__ import annotations

import numpy as np

from ..network.box import background_box
from ..network.fitting import LEAST_EVENTS, Events, Model, fit_gaussians
from .ward import cut


def holding_capacity(tree: np.ndarray) -> np.ndarray:
    """Return (N,): how many clusters are large enough for a kernel after 0, 1, … merges."""
    large = np.concatenate([np.zeros(len(tree) + 1), tree[:, 3] >= LEAST_EVENTS]).astype(int)
    change = large[len(tree) + 1 :] - large[tree[:, :2].astype(np.intp)].sum(axis=1)
    return np.concatenate([[0], np.cumsum(change)])


def atomize(events: Events, tree: np.ndarray, capacity: np.ndarray) -> Model:
    """Cut the tree where it holds most kernels. The events left over weigh the background."""
    cluster = cut(tree, np.arange(len(tree)) < capacity.argmax())
    _, cluster, size = np.unique(cluster, return_inverse=True, return_counts=True)
    large = size >= LEAST_EVENTS
    count = int(large.sum())
    label = np.where(large, np.cumsum(large) - 1, count)[cluster]
    model = Model(fit_gaussians(events, label, count), background_box(events.points, events.floor))
    return model.weighted(np.bincount(label, events.weight, count + 1))
