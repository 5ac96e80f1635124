"""The summed density of many wide Gaussians, each sampled only as finely as it needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.ndimage import map_coordinates, spline_filter

from ..progress import Progress, span
from .plan import REACH, Blobs

_NODES_PER_SIGMA = 1.5
"""At the least. A cubic spline then follows a Gaussian to about 0.2% of its peak."""
_MARGIN = 8
_VALUES = 1_000_000


class Lattices:
    """Square lattices over a box in km, each twice as coarse as the last."""

    def __init__(self, low: np.ndarray, high: np.ndarray, least_sigma_km: float) -> None:
        self._low, self._high = low, high
        self._finest = least_sigma_km / _NODES_PER_SIGMA
        self._levels: dict[int, np.ndarray] = {}

    def add(self, blobs: Blobs, progress: Progress) -> None:
        """Add Gaussians that are about round, and no narrower than the least σ."""
        sigma = blobs.widest_km
        xx, xy, _, yy = blobs.covariance.reshape(-1, 4).T
        determinant = xx * yy - xy * xy
        narrowest = np.sqrt(determinant) / sigma
        levels = np.maximum(np.floor(np.log2(narrowest / (_NODES_PER_SIGMA * self._finest))), 0)
        peak = blobs.weight / (2 * np.pi * np.sqrt(determinant))
        done = 0.0
        for level in np.unique(levels).astype(int).tolist():
            lattice, step = self._lattice(level), self._finest * 2**level
            own = np.flatnonzero(levels == level)
            part = span(progress, done, done := done + len(own) / len(levels))
            for width, picked in batches(np.ceil(2 * REACH * sigma[own] / step) + 1, part):
                some = own[picked]
                centre = (blobs.mean[some] - self._low) / step + _MARGIN
                nodes = np.round(centre - (width - 1) / 2)[:, :, None] + np.arange(width)
                dx, dy = ((nodes - centre[:, :, None]) * step).transpose(1, 0, 2)
                kept = np.clip(nodes, 0, np.array(lattice.shape)[:, None] - 1)
                off = np.where(kept == nodes, 0, -np.inf)
                a, b, c = (v[some, None] / determinant[some, None] for v in (yy, xy, xx))
                values = (b * dx)[:, :, None] * dy[:, None]
                values += (off[:, 0] - a * dx * dx / 2)[:, :, None]
                values += (off[:, 1] - c * dy * dy / 2)[:, None]
                np.exp(values, out=values)
                values *= peak[some, None, None]
                rows, columns = kept.astype(np.intp).transpose(1, 0, 2)
                add_patches(lattice, rows, columns, values)

    def densities(self, places: Iterable[np.ndarray], progress: Progress) -> Iterator[np.ndarray]:
        """Yield the density in km⁻² at each array of (..., 2) points; nothing if none was added."""
        if not self._levels:
            return
        finest, spline = min(self._levels), None
        for level in range(max(self._levels), finest - 1, -1):
            progress(0.0)
            total = self._lattice(level)
            if spline is not None:
                total = total + _sample(spline, (np.indices(total.shape) + _MARGIN) / 2)
            spline = spline_filter(total, mode="mirror")
        for xy in places:
            progress(0.5)
            where = (xy - self._low) / (self._finest * 2**finest) + _MARGIN
            yield np.maximum(_sample(spline, np.moveaxis(where, -1, 0)), 0)

    def _lattice(self, level: int) -> np.ndarray:
        if level not in self._levels:
            nodes = np.ceil((self._high - self._low) / (self._finest * 2**level)) + 2 * _MARGIN + 1
            self._levels[level] = np.zeros(nodes.astype(int))
        return self._levels[level]


def batches(widths: np.ndarray, progress: Progress) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each width of a square patch, with the indices of a batch of those that have it."""
    done = 0
    for width in np.unique(widths[np.isfinite(widths)]).astype(int).tolist():
        own, size = np.flatnonzero(widths == width), max(_VALUES // width**2, 1)
        for first in range(0, len(own), size):
            progress((done + first) / len(widths))
            yield width, own[first : first + size]
        done += len(own)


def add_patches(
    table: np.ndarray, rows: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> None:
    """Add (N, W, W) values to a table, at (N, W) rows and columns."""
    top, bottom = rows.min(), rows.max() + 1
    flat = ((rows - top) * table.shape[1])[:, :, None] + columns[:, None]
    band = table[top:bottom]
    band += np.bincount(flat.ravel(), values.ravel(), band.size).reshape(band.shape)


def _sample(spline: np.ndarray | None, where: np.ndarray) -> np.ndarray:
    return map_coordinates(spline, where, mode="mirror", prefilter=False)
