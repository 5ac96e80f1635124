"""Samples of location densities that are spread more evenly than random ones."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

_ROOT = 1.324717957244746
"""The real root of x³ = x + 1. Steps of its inverse powers fill a square evenly."""


def standard_samples(shift: np.ndarray, count: int) -> np.ndarray:
    """Return (N, `count`, 3) standard normal samples: a lattice moved by each of (N, 3) shifts.

    With shifts drawn uniformly from the unit cube, every average over the samples is unbiased.
    """
    lattice = np.arange(count)[:, None] * np.array([1 / count, 1 / _ROOT, 1 / _ROOT**2]) % 1
    unit = lattice + shift[:, None]
    unit -= unit >= 1
    return ndtri(np.maximum(unit, 1e-16, out=unit), out=unit)
