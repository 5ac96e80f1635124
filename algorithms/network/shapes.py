"""Tells the kernels that are fault planes from those that only help the likelihood."""

from __future__ import annotations

import numpy as np

from .network import Gaussians

PLANE, LINE, DIFFUSE = "plane", "line", "diffuse"

FLAT = 0.6
"""A plane's σ₃ is at most this share of its σ₂."""
SLENDER = 0.4
"""A line's σ₂ is at most this share of its σ₁."""
LEAST_EVENTS = 8
"""Any three events lie in a plane, and a few more often do by chance."""
HALO_CONTRAST = 10.0
"""A halo is at least this many times sparser than the kernels that it surrounds."""
HALO_REACH = 2.5
"""In σ of the halo, in map view."""


def classify(
    faults: Gaussians, n_events: np.ndarray, sigma: np.ndarray, density: np.ndarray
) -> np.ndarray:
    """Return each kernel's shape, from its (K, 3) σ in rising order and its density."""
    shape = np.full(len(faults), DIFFUSE, dtype=object)
    shape[sigma[:, 1] <= SLENDER * sigma[:, 2]] = LINE
    shape[sigma[:, 0] <= FLAT * sigma[:, 1]] = PLANE
    shape[(n_events < LEAST_EVENTS) | _is_halo(faults, n_events, density)] = DIFFUSE
    return shape


def _is_halo(faults: Gaussians, n_events: np.ndarray, density: np.ndarray) -> np.ndarray:
    """Find kernels under whose footprint far denser kernels hold more events than they do.

    The comparison is local because real faults of one region differ a thousandfold in density.
    """
    halo = np.zeros(len(faults), dtype=bool)
    for k, precision in enumerate(np.linalg.inv(faults.covariance[:, :2, :2])):
        offset = faults.mean[:, :2] - faults.mean[k, :2]
        within = ((offset @ precision) * offset).sum(axis=1) <= HALO_REACH**2
        halo[k] = n_events[within & (density > HALO_CONTRAST * density[k])].sum() > n_events[k]
    return halo
