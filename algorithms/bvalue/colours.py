"""The colours of a b-value map, which the layer and the report share."""

from __future__ import annotations

import math

import numpy as np

COLOURS = ("#a50f26", "#e0603f", "#f7b972", "#f3efd5", "#a3cfe2", "#528fc2", "#27408b")
"""From low to high."""

_LEAST_REACH = 0.2


def colour_range(b: np.ndarray) -> tuple[float, float]:
    """Return round limits about the middle value, never so close that noise looks like contrast."""
    low, middle, high = np.quantile(b[np.isfinite(b)], [0.005, 0.5, 0.995])
    middle = round(float(middle) * 20) / 20
    reach = max(math.ceil(10 * max(middle - low, high - middle)) / 10, _LEAST_REACH)
    reach = min(reach, max(middle, _LEAST_REACH))
    return round(middle - reach, 2), round(middle + reach, 2)
