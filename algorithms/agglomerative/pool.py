"""The kernels while they merge: which pairs overlap, and what a merger would be."""

from __future__ import annotations

import math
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
    loss: np.ndarray
    """(P,) in log likelihood for each event, if each kernel alone explained its own events."""

    def take(self, which: np.ndarray) -> Mergers:
        arrays = (self.axes, self.affine, self.peak, self.loss)
        return Mergers(self.pairs[which], self.merged.take(which), *(a[which] for a in arrays))


class Pool:
    """Gaussians under lasting numbers. A merger takes the number of its second part."""

    def __init__(self, faults: Gaussians) -> None:
        self.weight, self._mean = faults.weight.copy(), faults.mean.copy()
        self._covariance = faults.covariance.copy()
        variance, self._axes = np.linalg.eigh(faults.covariance)
        self._affine, self._peak = standardise(self.weight, self._mean, variance, self._axes)
        self._radius = OVERLAP * np.sqrt(variance.sum(axis=1))
        self.alive = np.ones(len(faults), dtype=bool)

    def faults(self) -> Gaussians:
        return Gaussians(self.weight, self._mean, self._covariance).take(self.alive)

    def mergers(self, pairs: np.ndarray) -> Mergers:
        """Return the Gaussians that keep the weight, mean and covariance of (P, 2) pairs."""
        weight, mean = self.weight[pairs], self._mean[pairs]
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
        loss = (weight * (peak[:, 1:] - peak[:, :1])).sum(axis=1)
        return Mergers(pairs, merged, axes, affine, peak, loss)

    def merge(self, merger: Mergers) -> float:
        """Make one merger. Return its second part's change in log weight and log volume."""
        gone, kept = merger.pairs[0]
        merged = merger.merged
        heavier = math.log(merged.weight[0] / self.weight[kept])
        larger = heavier - (merger.peak[0, 0] - self._peak[kept])
        self.alive[gone] = False
        self.weight[kept], self._mean[kept] = merged.weight[0], merged.mean[0]
        self._covariance[kept], self._axes[kept] = merged.covariance[0], merger.axes[0]
        self._affine[kept], self._peak[kept] = merger.affine[0, 0], merger.peak[0, 0]
        self._radius[kept] = OVERLAP * math.sqrt(merged.covariance[0].trace())
        return heavier + abs(larger)

    def overlapping(self, kernels: np.ndarray) -> np.ndarray:
        """Return the (P, 2) pairs of another kernel and one of `kernels` that no axis parts."""
        others = np.flatnonzero(self.alive)
        apart = self._mean[others] - self._mean[kernels, None]
        # A pair that passes on three axes is within this distance, so the rest need no test.
        reach = self._radius[others] + self._radius[kernels, None]
        within = np.einsum("koi,koi->ko", apart, apart) <= reach * reach
        row, column = np.nonzero(within & (others != kernels[:, None]))
        pairs = np.empty((len(row), 2), dtype=np.intp)
        pairs[:, 0], pairs[:, 1] = others[column], kernels[row]
        axes = self._axes[pairs].transpose(0, 2, 1, 3).reshape(-1, 1, 3, 6)
        sigma = np.sqrt(((self._covariance[pairs] @ axes) * axes).sum(axis=2))
        distance = np.abs(apart[row, column, None] @ axes[:, 0])[:, 0]
        return pairs[(distance <= OVERLAP * (sigma[:, 0] + sigma[:, 1])).all(axis=1)]
