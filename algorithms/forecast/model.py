"""The one form that every forecast takes, so that scoring and mapping are written once."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..network.network import Gaussians


@dataclass(frozen=True, eq=False)
class Smoothing:
    """A kernel on each of N events. Each is a sum of S concentric Gaussians with upright axes.

    One Gaussian is TripleS; a geometric series of widths is a power law.
    """

    points: np.ndarray
    """(N, 3) km."""
    weight: np.ndarray
    """(N,)"""
    horizontal_km: np.ndarray
    """(N,) the σ, along x and y, that `scales` multiply."""
    vertical_km: np.ndarray
    """(N,) the same along z."""
    scales: np.ndarray = field(default_factory=lambda: np.ones(1))
    """(S,)"""
    shares: np.ndarray = field(default_factory=lambda: np.ones(1))
    """(S,) of each scale; they sum to 1."""


@dataclass(frozen=True, eq=False)
class Model:
    """A density in km⁻³, in the frame of a test volume: the sum of its three kinds of part."""

    uniform: float = 0.0
    """The weight that is spread evenly over the test volume."""
    faults: Gaussians = field(default_factory=lambda: Gaussians.join([]))
    smoothings: tuple[Smoothing, ...] = ()
    n_parameters: int = 0
