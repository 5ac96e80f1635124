"""Confidence levels as multiples of σ."""

from __future__ import annotations

import math

from scipy.special import chdtri


def sigmas(confidence_percent: float, dimensions: int) -> float:
    """Return how many σ a Gaussian's confidence region of 1, 2 or 3 dimensions spans."""
    return math.sqrt(chdtri(dimensions, 1 - confidence_percent / 100))
