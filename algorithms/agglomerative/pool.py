"""The kernels while they merge: which pairs overlap, and what a merger would be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..network.density import standardise
from ..network.network import Gaussians

OVERLAP = np.sqrt(12.0)
"""In σ: how far a kernel reaches in the pre-check."""


@dataclass(frozen=True, eq=False)
class Mergers:
    """What P pairs would become."""

    pairs: np.ndarray
    """(P, 2) numbers in the pool."""
    merged: Gaussians
    axes: np.ndarray
    affine: np.ndarray
    """(P, 3, 3, 4) as from `standardise`: of each merger, then of its two parts."""
    peak: np.ndarray
    """(P, 3)"""

    def one(self, index: int) -> Mergers:
        at = slice(index, index + 1)
        return Mergers(
            self.pairs[at], self.merged.take(at), self.axes[at], self.affine[at], self.peak[at]
        )


class Pool:
    """Gaussians under lasting numbers. A merger retires two numbers and takes a new one."""

    def __init__(self, faults: Gaussians) -> None:
        room = 2 * len(faults)
        self._weight, self._peak, self._radius = np.zeros((3, room))
        self._mean = np.zeros((room, 3))
        self._covariance, self._axes = np.zeros((2, room, 3, 3))
        self._affine = np.zeros((room, 3, 4))
        self.alive = np.zeros(room, dtype=bool)
        self._used = 0
        variance, axes = np.linalg.eigh(faults.covariance)
        self._add(faults, axes, *standardise(faults.weight, faults.mean, variance, axes))

    def faults(self) -> Gaussians:
        return Gaussians(self._weight, self._mean, self._covariance).take(self.alive)

    def mergers(self, pairs: np.ndarray) -> Mergers:
        """Return the Gaussians that keep the weight, mean and covariance of (P, 2) pairs."""
        weight, mean = self._weight[pairs], self._mean[pairs]
        total = weight[:, 0] + weight[:, 1]
        share = weight / total[:, None]
        apart = mean[:, 1] - mean[:, 0]
        shift = share[:, 1:] * apart
        covariance = (share[:, None] @ self._covariance[pairs].reshape(-1, 2, 9)).reshape(-1, 3, 3)
        covariance += (share[:, :1] * shift)[:, :, None] * apart[:, None]
        merged = Gaussians(total, mean[:, 0] + shift, covariance)
        variance, axes = np.linalg.eigh(covariance)
        affine, peak = np.empty((len(pairs), 3, 3, 4)), np.empty((len(pairs), 3))
        affine[:, 0], peak[:, 0] = standardise(total, merged.mean, variance, axes)
        affine[:, 1:], peak[:, 1:] = self._affine[pairs], self._peak[pairs]
        return Mergers(pairs, merged, axes, affine, peak)

    def merge(self, merger: Mergers) -> int:
        """Replace one pair by its merger, and return the new number."""
        self.alive[merger.pairs] = False
        self._add(merger.merged, merger.axes, merger.affine[:, 0], merger.peak[:, 0])
        return self._used - 1

    def overlapping(self, kernels: np.ndarray) -> np.ndarray:
        """Return the (P, 2) pairs of `kernels` with lower numbers that no principal axis parts."""
        lower = np.flatnonzero(self.alive[: self._used])
        apart = self._mean[lower] - self._mean[kernels, None]
        # A pair that passes on three axes is within this distance, so the rest need no test.
        within = (apart * apart).sum(axis=2) <= (
            self._radius[lower] + self._radius[kernels, None]
        ) ** 2
        row, column = np.nonzero(within & (lower < kernels[:, None]))
        pairs = np.empty((len(row), 2), dtype=np.intp)
        pairs[:, 0], pairs[:, 1] = lower[column], kernels[row]
        axes = self._axes[pairs].transpose(0, 2, 1, 3).reshape(-1, 1, 3, 6)
        sigma = np.sqrt(((self._covariance[pairs] @ axes) * axes).sum(axis=2))
        distance = np.abs(apart[row, column, None] @ axes[:, 0])[:, 0]
        return pairs[(distance <= OVERLAP * (sigma[:, 0] + sigma[:, 1])).all(axis=1)]

    def _add(
        self, faults: Gaussians, axes: np.ndarray, affine: np.ndarray, peak: np.ndarray
    ) -> None:
        new = slice(self._used, self._used + len(faults))
        self._used = new.stop
        self._weight[new], self._mean[new] = faults.weight, faults.mean
        self._covariance[new], self._axes[new] = faults.covariance, axes
        self._affine[new], self._peak[new] = affine, peak
        self._radius[new] = OVERLAP * np.sqrt(faults.covariance.trace(axis1=1, axis2=2))
        self.alive[new] = True
