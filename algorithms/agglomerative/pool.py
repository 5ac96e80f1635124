"""The kernels while they merge: which pairs overlap, and what a merger would be."""

from __future__ import annotations

import numpy as np

from ..network.density import standardise
from ..network.network import Gaussians

OVERLAP = np.sqrt(12.0)
"""In σ: how far a kernel reaches in the pre-check."""


class Pool:
    """Gaussians under lasting numbers. A merger retires two numbers and takes a new one."""

    def __init__(self, faults: Gaussians) -> None:
        room = 2 * len(faults)
        self.weight, self.peak, self._radius = np.zeros((3, room))
        self.mean = np.zeros((room, 3))
        self.covariance, self._axes = np.zeros((2, room, 3, 3))
        self.affine = np.zeros((room, 3, 4))
        self.alive = np.zeros(room, dtype=bool)
        self._used = 0
        self._add(faults)

    def faults(self) -> Gaussians:
        return Gaussians(self.weight, self.mean, self.covariance).take(self.alive)

    def mergers(self, pairs: np.ndarray) -> Gaussians:
        """Return the Gaussians that keep the weight, mean and covariance of (P, 2) pairs."""
        weight, mean = self.weight[pairs], self.mean[pairs]
        total = weight[:, 0] + weight[:, 1]
        share = weight / total[:, None]
        apart = mean[:, 1] - mean[:, 0]
        covariance = np.einsum("pk,pkij->pij", share, self.covariance[pairs])
        covariance += (apart * (share[:, :1] * share[:, 1:]))[:, :, None] * apart[:, None]
        return Gaussians(total, mean[:, 0] + share[:, 1:] * apart, covariance)

    def trios(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return (P, 3, 3, 4) maps and (P, 3) peaks: each pair's merger, then its two parts."""
        merged = self.mergers(pairs)
        affine, peak = np.empty((len(pairs), 3, 3, 4)), np.empty((len(pairs), 3))
        affine[:, 0], peak[:, 0] = standardise(
            merged.weight, merged.mean, *np.linalg.eigh(merged.covariance)
        )
        affine[:, 1:], peak[:, 1:] = self.affine[pairs], self.peak[pairs]
        return affine, peak

    def merge(self, first: int, second: int) -> int:
        """Replace a pair by its merger, and return the new number."""
        self.alive[first] = self.alive[second] = False
        self._add(self.mergers(np.array([[first, second]])))
        return self._used - 1

    def overlapping(self, kernel: int) -> list[tuple[int, int]]:
        """Return the pairs of `kernel` with lower numbers that no principal axis separates."""
        apart = self.mean[:kernel] - self.mean[kernel]
        # A pair that passes on three axes is within this distance, so the rest need no test.
        within = (
            np.einsum("ki,ki->k", apart, apart)
            <= (self._radius[:kernel] + self._radius[kernel]) ** 2
        )
        others = np.flatnonzero(within & self.alive[:kernel])
        axes = np.empty((len(others), 3, 6))
        axes[:, :, :3], axes[:, :, 3:] = self._axes[kernel], self._axes[others]
        reach = np.sqrt(np.einsum("kia,kia->ka", axes, self.covariance[others] @ axes))
        reach += np.sqrt(np.einsum("kia,kia->ka", axes, self.covariance[kernel] @ axes))
        distance = np.abs(np.einsum("ki,kia->ka", apart[others], axes))
        near = others[(distance <= OVERLAP * reach).all(axis=1)]
        return [(other, kernel) for other in near.tolist()]

    def _add(self, faults: Gaussians) -> None:
        new = slice(self._used, self._used + len(faults))
        self._used = new.stop
        variance, axes = np.linalg.eigh(faults.covariance)
        self.weight[new], self.mean[new] = faults.weight, faults.mean
        self.covariance[new], self._axes[new] = faults.covariance, axes
        self.affine[new], self.peak[new] = standardise(faults.weight, faults.mean, variance, axes)
        self._radius[new] = OVERLAP * np.sqrt(variance.sum(axis=1))
        self.alive[new] = True
