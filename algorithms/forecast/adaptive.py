"""Power-law kernels whose widths follow the spacing of events (Helmstetter et al., 2007)."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np
from scipy.spatial import cKDTree

from ..catalog.catalog import Catalog
from ..progress import Progress
from .model import Model, Smoothing
from .training import Split
from .volume import Volume


def power_law(tail: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the scales and shares of Gaussians that sum to (1 + r²)^(−(3 + `tail`) / 2).

    That is Student's t, a Gaussian whose precision is gamma-distributed, by the trapezoid rule
    in the log of the scale. A `tail` of 1 is, seen from above, Helmstetter's (1 + r²)^(−3/2).
    """
    scales = 2 ** np.arange(-2.25, 3 + 9 / tail, 0.75)
    shares = scales**-tail * np.exp(-0.5 / scales**2)
    return scales, shares / shares.sum()


def fit(
    events: Catalog, split: Split, volume: Volume, progress: Progress, executor: Executor | None
) -> Model:
    """Return the adaptive smoothing of the events."""
    points = events.hypocenters
    width = cKDTree(points).query(points, [min(7, len(points))])[0][:, 0]
    width = np.maximum(width, volume.width_km / 1000)
    part = Smoothing(points, events.weight / events.weight.sum(), width, width, *power_law(1))
    return Model(smoothings=(part,), n_parameters=3 * len(events) + 2)
