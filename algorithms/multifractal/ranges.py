"""Scaling ranges: the straight pieces that all moment curves share (section 5.5.3)."""

from __future__ import annotations

import numpy as np

from .curves import Curves
from .dimensions import dimension, log_mass

_ORDERS = (0, 1, 2, 3, 4, 5)
NARROWEST = 4.0
"""The least ratio of a detected range's masses. A narrower one would follow every ripple."""
MOST_RANGES = 5
_LEAST_CONTRAST = 0.25
"""Neighbouring ranges differ by this much in some dimension."""
_MISFIT_LEFT = 0.5
"""Each further range leaves no more than this share of the misfit."""
_ENOUGH_SPHERES = 30
"""The mean radius of fewer is noisy, and counts for less in placing a break."""


def scaling_ranges(curves: Curves, usable: slice) -> list[slice]:
    """Divide the `usable` masses into ranges, lightest first. Neighbours share their end."""
    mass, mean = curves.mass[usable], curves.log_radius.mean(axis=0)[None, usable]

    def dimensions(part: slice) -> np.ndarray:
        return np.array([dimension(mass[part], curves.tau, mean[:, part], q)[0] for q in _ORDERS])

    weight = np.minimum(curves.spheres[usable], _ENOUGH_SPHERES)
    misfit = np.zeros((len(mass), len(mass)))
    for q, overall in zip(_ORDERS, dimensions(slice(None))):
        if np.isfinite(overall):
            misfit += line_misfits(log_mass(mass, q), curves.at((q - 1) * overall)[usable], weight)
    misfit[mass[None] < NARROWEST * mass[:, None]] = np.inf

    chosen, chosen_misfit = [slice(0, len(mass))], misfit[0, -1]
    for total, ends in best_divisions(misfit, MOST_RANGES)[1:]:
        parts = [slice(first, last + 1) for first, last in zip(ends, ends[1:])]
        contrast = np.abs(np.diff([dimensions(part) for part in parts], axis=0))
        distinct = (contrast >= _LEAST_CONTRAST).any(axis=1).all()
        if distinct and total < chosen_misfit * _MISFIT_LEFT ** (len(parts) - len(chosen)):
            chosen, chosen_misfit = parts, total
    return [slice(usable.start + part.start, usable.start + part.stop) for part in chosen]


def line_misfits(x: np.ndarray, y: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Return (M, M) the weighted squared misfit of the line through points i to j, for j > i."""
    x, y = x - x.mean(), y - y.mean()
    terms = weight * np.array([np.ones_like(x), x, y, x * x, x * y, y * y])
    sums = np.cumsum(terms, axis=1)
    w, sx, sy, xx, xy, yy = sums[:, None, :] - (sums - terms)[:, :, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        misfit = yy - sy**2 / w - (xy - sx * sy / w) ** 2 / (xx - sx**2 / w)
    return np.where(np.triu(np.ones(misfit.shape, bool), 1), np.maximum(misfit, 0), np.inf)


def best_divisions(misfit: np.ndarray, most: int) -> list[tuple[float, list[int]]]:
    """Return the least misfit (Equation 5-9) and the ends of 1, 2, ... pieces, while they fit."""
    cost, ends = misfit[0], [[0, last] for last in range(len(misfit))]
    best: list[tuple[float, list[int]]] = []
    while len(best) < most and np.isfinite(cost[-1]):
        best.append((float(cost[-1]), ends[-1]))
        extended = cost[:, None] + misfit
        ends = [[*ends[before], last] for last, before in enumerate(extended.argmin(axis=0))]
        cost = extended.min(axis=0)
    return best
