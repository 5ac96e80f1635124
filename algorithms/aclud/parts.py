"""Keeps a step on a large catalog open to a cancel."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..progress import Progress

_EVENTS_AT_ONCE = 30_000


def in_parts(step: Callable[[slice], np.ndarray], count: int, progress: Progress) -> np.ndarray:
    """Return the results of `step` for successive slices of `count` events, joined."""
    results = []
    for start in range(0, count, _EVENTS_AT_ONCE):
        results.append(step(slice(start, start + _EVENTS_AT_ONCE)))
        progress(start / count)
    return np.concatenate(results)
