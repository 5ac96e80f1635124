"""Horizontal and vertical errors, and quality classes, as 1σ columns."""

from __future__ import annotations

import numpy as np

from ..language import tr
from .confidence import sigmas

# The SCEDC gives no bound for the depth of C or for D: they take twice the widest that it gives.
_CLASS_KM = {"A": (1, 2), "B": (2, 5), "C": (5, 10), "D": (10, 10)}


def error_columns(
    horizontal: np.ndarray, vertical: np.ndarray, confidence: float | None
) -> dict[str, np.ndarray]:
    """Return 1σ columns from km: as they are, or from a radius and an interval at a level."""
    if confidence is not None:
        horizontal, vertical = horizontal / sigmas(confidence, 2), vertical / sigmas(confidence, 1)
    return {"h_error_km": horizontal, "z_error_km": vertical}


def convention(own: str, confidence: float | None) -> str:
    """Return a format's own convention for the log, unless the user has stated a level."""
    if confidence is None:
        return own
    return tr("The file's errors are taken at {level:g}% confidence, and scaled to 1σ.").format(
        level=confidence
    )


def class_columns(quality: np.ndarray, confidence: float | None) -> dict[str, np.ndarray]:
    """Return 1σ columns from the SCEDC's quality classes."""
    bounds = np.full((len(quality), 2), np.nan)
    for name, km in _CLASS_KM.items():
        bounds[(quality == name) | (quality == name.lower())] = km
    return error_columns(bounds[:, 0], bounds[:, 1], confidence)


def class_convention(confidence: float | None) -> str:
    own = tr(
        "Quality classes are taken as 1σ km, horizontal and vertical: A 1 and 2, B 2 and 5, "
        "C 5 and 10, D 10 and 10 (10 stands in for “no bound”). CONFIDENCE sets another level."
    )
    return convention(own, confidence)
