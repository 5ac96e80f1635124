"""Events whose location is a mixture of Gaussians: several rows, one id, weights that sum to 1."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .catalog import Catalog

_WEIGHT_TOLERANCE = 1e-4


def event_numbers(catalog: Catalog) -> np.ndarray:
    """Return (N,) the event that each row belongs to, counted from 0 in order of appearance.

    Rows with one id and time are one event until their weights reach 1. The kernels of a
    condensed catalog have other weights, and each stands alone.
    """
    leader = np.arange(len(catalog))
    unfinished: dict[tuple[str, int], tuple[int, float]] = {}
    time = catalog.time.astype(np.int64)
    parts = (catalog.weight < 1) & (catalog.event_id != "") & np.isnan(catalog.n_events)
    for row in np.flatnonzero(parts).tolist():
        key = (catalog.event_id[row], int(time[row]))
        first, total = unfinished.get(key, (row, 0.0))
        if total + catalog.weight[row] > 1 + _WEIGHT_TOLERANCE:
            first, total = row, 0.0
        leader[row] = first
        unfinished[key] = first, total + catalog.weight[row]
    return np.unique(leader, return_inverse=True)[1]


def one_row_per_event(catalog: Catalog) -> Catalog:
    """Return each mixture as its heaviest part, with the weight of the whole.

    The mean of a location with two modes would lie where the event is unlikely to be.
    """
    event = event_numbers(catalog)
    if not len(catalog) or event.max() + 1 == len(catalog):
        return catalog
    order = np.lexsort([-catalog.weight, event])
    heaviest = order[np.flatnonzero(np.diff(event[order], prepend=-1))]
    return replace(catalog.take(heaviest), weight=np.bincount(event, catalog.weight))
