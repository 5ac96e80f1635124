"""A forecast in plan: its kernels, integrated over a range of depths, as Gaussians on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..network.network import Gaussians

REACH = 4.5
"""In σ. A straight edge at this distance cuts off three millionths of a Gaussian."""
_SLICES = 400


@dataclass(frozen=True, eq=False)
class Blobs:
    """N weighted Gaussians in two dimensions."""

    weight: np.ndarray
    """(N,)"""
    mean: np.ndarray
    """(N, 2)"""
    covariance: np.ndarray
    """(N, 2, 2)"""

    def take(self, which: np.ndarray) -> Blobs:
        return Blobs(self.weight[which], self.mean[which], self.covariance[which])

    @classmethod
    def join(cls, parts: Sequence[Blobs]) -> Blobs:
        return cls(
            np.concatenate([np.empty(0), *(part.weight for part in parts)]),
            np.concatenate([np.empty((0, 2)), *(part.mean for part in parts)]),
            np.concatenate([np.empty((0, 2, 2)), *(part.covariance for part in parts)]),
        )

    @property
    def widest_km(self) -> np.ndarray:
        """(N,) σ along the long axis."""
        xx, xy, _, yy = self.covariance.reshape(-1, 4).T
        return np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))


def depth_share(depth: np.ndarray, sigma: np.ndarray, top: float, bottom: float) -> np.ndarray:
    """Return the share of each Gaussian that lies between two depths."""
    return ndtr((bottom - depth) / sigma) - ndtr((top - depth) / sigma)


def flatten(faults: Gaussians, top: float, bottom: float, detail_km: float) -> Blobs:
    """Return the faults between two depths, seen from above, true down to `detail_km`.

    A dipping fault that a depth limit cuts is no Gaussian in plan. It is cut into level slices,
    each of which becomes the Gaussian of the same weight, mean and covariance.
    """
    depth, sigma = faults.mean[:, 2], np.sqrt(faults.covariance[:, 2, 2])
    low, high = (top - depth) / sigma, (bottom - depth) / sigma
    whole = (low < -REACH) & (high > REACH)
    cut = np.flatnonzero(~whole & (low < REACH) & (high > -REACH))
    low, high = np.maximum(low[cut], -REACH - 1), np.minimum(high[cut], REACH + 1)
    drift = faults.covariance[cut, :2, 2] / sigma[cut, None]  # Of the centre, for each σ of depth.
    outer = drift[:, :, None] * drift[:, None]
    level = faults.covariance[cut, :2, :2] - outer

    # Slices blend smoothly if their centres are no farther apart than a level section's σ.
    sharpness = np.linalg.inv(level + detail_km**2 * np.eye(2))
    pace = np.sqrt(np.abs(np.einsum("ki,kij,kj->k", drift, sharpness, drift)))
    count = np.clip(np.ceil(pace * (high - low)) + 3, 1, _SLICES).astype(int)
    owner = np.repeat(np.arange(len(cut)), count)
    thickness = ((high - low) / count)[owner]
    a = low[owner] + thickness * (np.arange(len(owner)) - (np.cumsum(count) - count)[owner])
    b = a + thickness
    share = np.maximum(ndtr(b) - ndtr(a), 1e-300)
    at_a, at_b = np.exp(-np.square([a, b]) / 2) / np.sqrt(2 * np.pi)
    centre = np.clip((at_a - at_b) / share, a, b)
    variance = np.clip(1 + (a * at_a - b * at_b) / share - centre**2, 0, thickness**2 / 12)
    slices = Blobs(
        faults.weight[cut][owner] * share,
        faults.mean[cut, :2][owner] + centre[:, None] * drift[owner],
        level[owner] + variance[:, None, None] * outer[owner],
    )
    uncut = Blobs(faults.weight, faults.mean[:, :2], faults.covariance[:, :2, :2]).take(whole)
    return Blobs.join([uncut, slices])


def pool(weight: np.ndarray, xy: np.ndarray, sigma: np.ndarray, fineness: float = 1.0) -> Blobs:
    """Merge round Gaussians of like width that lie within about σ / `fineness`, by moments.

    Weights must be positive.
    """
    if not len(weight):
        return Blobs.join([])
    level = np.floor(3 * fineness * np.log2(sigma))
    side = np.exp2(level / (3 * fineness)) / fineness
    key = level - level.min()
    for values in xy.T:
        index = np.floor((values - values.min()) / side)
        key = key * (index.max() + 1) + index
        if key.max() >= 2**53:  # Too many squares to number exactly, so next to none is shared.
            key = np.arange(len(weight), dtype=float)
            break
    group = np.unique(key, return_inverse=True)[1]
    total = np.bincount(group, weight)
    share = weight / total[group]
    mean = np.column_stack([np.bincount(group, share * values) for values in xy.T])
    dx, dy = xy[:, 0] - mean[group, 0], xy[:, 1] - mean[group, 1]
    xx, cross, yy = (
        np.bincount(group, share * moment)
        for moment in (dx * dx + sigma**2, dx * dy, dy * dy + sigma**2)
    )
    return Blobs(total, mean, np.column_stack([xx, cross, cross, yy]).reshape(-1, 2, 2))
