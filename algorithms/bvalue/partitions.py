"""Voronoi partitions of a catalog, and the BIC of each (Kamer 2015, Equations 2-3 to 2-6)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from .completeness import Rule, tails

_BLOCK = 65_536
"""Distances to hold at once, so that they stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Cells:
    """What one partition makes of a catalog. Magnitudes are in bins."""

    raised: np.ndarray
    """(K,) how far each cell's completeness lies above that of its events' own surroundings."""
    count: np.ndarray
    """(K,) complete events."""
    mean: np.ndarray
    """(K,) their mean excess over the completeness; the catalog's in a cell with too few."""
    gain: float
    """The log likelihood less that of a single b-value for the same events."""
    penalty: float
    """Likewise for the second term of Equation 2-6, with two parameters for each cell."""

    @property
    def bic(self) -> float:
        """Less that of a single b-value: the partition is better if it is negative."""
        return self.penalty - self.gain


@dataclass(frozen=True, eq=False)
class Sample:
    """Events gathered at the sites where a node can lie."""

    sites: np.ndarray
    """(S, 2) km."""
    site: np.ndarray
    """(N,) each event's."""
    bins: np.ndarray
    """(N,) each event's magnitude, counted so that its own completeness is at `floor`."""
    floor: int
    rule: Rule
    min_events: int

    @cached_property
    def _size(self) -> int:
        return int(self.bins.max()) + 1

    def cells(self, nodes: np.ndarray, cell: np.ndarray | None = None) -> Cells:
        """Fit the partition whose nodes lie at these distinct sites. `cell` is each site's."""
        size = self._size
        start = (nearest(self.sites, self.sites[nodes]) if cell is None else cell) * size
        counts = np.bincount(start[self.site] + self.bins, minlength=len(nodes) * size)
        counts = counts.reshape(-1, size)
        first = self.rule.raised(counts, self.floor)
        count, total = tails(counts, first)
        events = max(int(count.sum()), 1)
        common = total.sum() / events
        fitted = (count >= self.min_events) & (total > 0)
        mean = np.where(fitted, total / np.maximum(count, 1), common)
        gain = _log_likelihood(count, total, mean) - _log_likelihood(count, total, common)
        penalty = (len(nodes) - 1) * math.log(max(events, 2))
        return Cells(first - self.floor, count, mean, gain, penalty)


def nearest(xy: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return the nearest of (K, 2) nodes to each of (N, 2) points."""
    centre = nodes[0]
    scaled = -2 * (nodes - centre).T
    constant = (scaled**2).sum(axis=0) / 4 - centre @ scaled
    cell = np.empty(len(xy), dtype=np.intp)
    step = max(_BLOCK // len(nodes), 1)
    for start in range(0, len(xy), step):
        distance = xy[start : start + step] @ scaled
        distance += constant
        cell[start : start + step] = distance.argmin(axis=1)
    return cell


def _log_likelihood(count: np.ndarray, total: np.ndarray, mean: np.ndarray | float) -> float:
    """Equation 2-3 for binned magnitudes, a geometric law, of which Equation 2-4 is the maximum."""
    return float((xlogy(total, mean) - (total + count) * np.log1p(mean)).sum())


@dataclass(frozen=True, eq=False)
class Partition:
    """A partition that can be changed by one node without assigning all sites anew."""

    sites: np.ndarray
    nodes: np.ndarray
    cell: np.ndarray
    """(S,) each site's nearest node."""
    distance: np.ndarray
    """(S,) to it, squared."""

    @classmethod
    def of(cls, sites: np.ndarray, nodes: np.ndarray) -> Partition:
        cell = nearest(sites, sites[nodes])
        return cls(sites, nodes, cell, _squared(sites, sites[nodes[cell]]))

    def plus(self, site: int) -> Partition:
        distance = _squared(self.sites, self.sites[site])
        cell = self.cell.copy()
        cell[distance < self.distance] = len(self.nodes)
        nodes = np.append(self.nodes, site)
        return Partition(self.sites, nodes, cell, np.minimum(distance, self.distance))

    def minus(self, which: int) -> Partition:
        nodes, orphans = np.delete(self.nodes, which), np.flatnonzero(self.cell == which)
        cell, distance = self.cell - (self.cell > which), self.distance.copy()
        xy, places = self.sites.take(orphans, axis=0), self.sites[nodes]
        cell[orphans] = adopted = nearest(xy, places)
        distance[orphans] = _squared(xy, places.take(adopted, axis=0))
        return Partition(self.sites, nodes, cell, distance)


def _squared(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a[..., 0] - b[..., 0]) ** 2 + (a[..., 1] - b[..., 1]) ** 2
