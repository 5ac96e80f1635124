"""How much each past event counts, and how wide its kernel is. No length here is fixed."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..catalog.catalog import Catalog

_CELLS_PER_SPREAD = 32
_PERIODS = 64
_SHIFTS = 3
_LEAST_LARGER = 500


def days(events: Catalog) -> np.ndarray:
    """Return (N,) days since 1970; NaN where the time is unknown."""
    return np.where(np.isnat(events.time), np.nan, events.time.astype(np.int64) / 86_400_000)


def age(events: Catalog) -> np.ndarray:
    """Return (N,) 0 for the last event to 1 for the first; 0.5 where the time is unknown."""
    time = days(events)
    known = time[np.isfinite(time)]
    if not len(known) or not np.ptp(known):
        return np.full(len(events), 0.5)
    return np.nan_to_num((known.max() - time) / np.ptp(known), nan=0.5)


def crowding(events: Catalog, spread_km: float) -> np.ndarray:
    """Return (N,) how many events share each one's cell of the map and of time, itself included.

    Dividing by it declusters: a burst counts as one event for each cell that it fills.
    """
    place = events.hypocenters[:, :2] - events.hypocenters[:, :2].min(axis=0)
    cell = np.column_stack([place * _CELLS_PER_SPREAD / spread_km, age(events) * _PERIODS])
    count = np.zeros(len(events))
    for shift in (np.arange(_SHIFTS) + 0.37) / _SHIFTS:
        x, y, t = (cell + shift).astype(np.int64).T
        _, which, size = np.unique(
            (x * (y.max() + 1) + y) * (_PERIODS + 1) + t, return_inverse=True, return_counts=True
        )
        count += size[which]
    return count / _SHIFTS


def larger(events: Catalog) -> Catalog:
    """Return the largest quarter of the events, but not too few; all, without magnitudes.

    Small events show where the stations are, as much as where the earthquakes are.
    """
    mag = np.nan_to_num(events.mag, nan=-np.inf)
    count = min(max(len(mag) // 4, _LEAST_LARGER), len(mag))
    return events.take(mag >= np.sort(mag)[-count])


def sample(weight: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Return about `most` rows at the most, and weights with a sum of 1 that stand for all rows.

    Heavy rows are all kept. Light ones are kept in proportion to their weight.
    """
    chance = (weight > 0).astype(float)
    if chance.sum() > most:
        rising = np.sort(weight)
        kept = np.cumsum(rising) / np.maximum(rising, 1e-300) + np.arange(len(weight))[::-1]
        light = np.flatnonzero(kept >= most)[-1]
        heavy = len(weight) - 1 - light
        chance = np.minimum(weight * max(most - heavy, 1) / rising[: light + 1].sum(), 1)
    rows = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0)
    weight = weight[rows] / chance[rows]
    return rows, weight / weight.sum()


def spacing(points: np.ndarray, neighbours: tuple[int, ...]) -> np.ndarray:
    """Return the (len(`neighbours`), N) distances from points to their nth nearest others."""
    ranks = np.minimum(np.array(neighbours) + 1, len(points))
    return cKDTree(points, balanced_tree=False).query(points, ranks.tolist())[0].T
