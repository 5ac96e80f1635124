"""Generalized dimensions from the slopes of moment curves."""

from __future__ import annotations

import numpy as np
from scipy.special import digamma, gammaln

LARGEST_DIMENSION = 4.0
"""Noise can take an estimate past 3. Past this, the radii hardly grow, and there is no estimate."""
_TRIED = np.linspace(0, LARGEST_DIMENSION, 801)


def exponents(q: np.ndarray) -> np.ndarray:
    """Return the τ at which to measure, so that τ = (q - 1) D_q is among them for any D_q."""
    low, high = LARGEST_DIMENSION * min(q.min() - 1, -1), LARGEST_DIMENSION * max(q.max() - 1, 2)
    return np.arange(np.floor(2 * low), np.ceil(2 * high) + 1) / 2


def log_mass(mass: np.ndarray, q: float) -> np.ndarray:
    """Return the abscissa against which the curve of order `q` is straight even at small masses.

    Among random points, the measure inside the m-th neighbour has a gamma distribution, whose
    moment of order 1 - q is Γ(m + 1 - q) / Γ(m), not m^(1 - q). It exists for m > q - 1.
    """
    if abs(q - 1) < 1e-6:
        return digamma(mass)
    return (gammaln(mass) - gammaln(mass + 1 - q)) / (q - 1)


def dimension(mass: np.ndarray, tau: np.ndarray, log_radius: np.ndarray, q: float) -> np.ndarray:
    """Return (R,) D_q of each of (R, M, T) sets of curves, or NaN where there is none.

    D_q is the inverse slope of the curve whose exponent is τ = (q - 1) D_q (Equation 4-3). Of
    several such, it is the least.
    """
    if mass[0] <= q - 1:
        return np.full(len(log_radius), np.nan)
    x = log_mass(mass, q)
    x = x - x.mean()
    found = np.full(len(log_radius), np.nan)
    for i, slopes in enumerate(np.einsum("m,rmt->rt", x / (x @ x), log_radius)):
        product = _TRIED * np.interp((q - 1) * _TRIED, tau, slopes)
        if first := int(np.argmax(product > 1)):
            found[i] = np.interp(1, product[first - 1 : first + 1], _TRIED[first - 1 : first + 1])
    return found
