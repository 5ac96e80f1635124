"""Which masses the dimensions may be fitted to."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np

from ..errors import FaultNetError
from ..language import tr
from .curves import Curves
from .points import LIGHTEST, Points, readable

_LEAST_MASSES = 5


@dataclass(frozen=True)
class Limits:
    """A scaling range that the user sets, by mass, by radius or by both. 0 leaves an end open."""

    min_mass: float = 0.0
    max_mass: float = 0.0
    min_km: float = 0.0
    max_km: float = 0.0

    def __post_init__(self) -> None:
        if 0 < self.max_mass <= self.min_mass:
            raise FaultNetError(
                tr("The smallest mass (MIN_MASS) must be less than the largest (MAX_MASS).")
            )
        if 0 < self.max_km <= self.min_km:
            raise FaultNetError(
                tr("The smallest radius (MIN_KM) must be less than the largest (MAX_KM).")
            )

    @property
    def given(self) -> bool:
        return any(astuple(self))


def usable_masses(curves: Curves, points: Points, limits: Limits) -> slice:
    """Return the masses within the user's limits, or else all that the catalog resolves."""
    mass, radius_km = curves.mass * points.weight, np.exp(curves.at(0))
    if np.count_nonzero(curves.mass >= LIGHTEST) < _LEAST_MASSES:
        raise FaultNetError(
            tr(
                "The events are too few, or too much one clump, to hold two separate spheres over "
                "a range of masses. Use a catalog with more events or of a larger region."
            )
        )
    automatic = not (limits.min_mass or limits.min_km)
    if automatic:
        above = curves.mass >= points.lightest
    else:
        above = (mass >= limits.min_mass * (1 - 1e-9)) & (radius_km >= limits.min_km)
    below = (mass <= (limits.max_mass or np.inf) * (1 + 1e-9)) & (
        radius_km <= (limits.max_km or np.inf)
    )
    inside = np.flatnonzero(above & below)
    if len(inside) >= _LEAST_MASSES:
        return slice(int(inside[0]), int(inside[-1]) + 1)
    if automatic and np.count_nonzero(above) < _LEAST_MASSES:
        raise FaultNetError(
            tr(
                "A mass of {pile} lies at one position, and too few spheres are heavy enough to "
                "hold many positions. Leave out placeholder locations, or set the smallest mass "
                "(MIN_MASS)."
            ).format(pile=readable(points.pile * points.weight))
        )
    message = tr(
        "The range that was set holds {count} of the measured masses, and a slope needs "
        "{least}. The curves run from mass {light} to {heavy}, and from {small:.3g} "
        "to {large:.3g} km. Widen it (MIN_MASS, MAX_MASS, MIN_KM, MAX_KM)."
    ).format(
        count=len(inside),
        least=_LEAST_MASSES,
        light=readable(mass[0]),
        heavy=readable(mass[-1]),
        small=radius_km.min(),
        large=radius_km.max(),
    )
    if automatic:
        start = tr("With no lower end set, it starts at mass {mass}, which is {radius:.3g} km.")
        message += " " + start.format(mass=readable(mass[above][0]), radius=radius_km[above][0])
    raise FaultNetError(message)
