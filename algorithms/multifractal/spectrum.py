"""The multifractal spectrum of a catalog, in each of its scaling ranges."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..catalog.catalog import Catalog
from ..errors import FaultNetError
from ..language import tr
from ..progress import Progress, silent, span
from .curves import Curves, moment_curves
from .dimensions import dimension, exponents
from .limits import Limits, usable_masses
from .points import Points, mass_points, readable
from .ranges import scaling_ranges

REPEATS = 30
MIN_Q, MAX_Q, Q_STEP = 0.0, 5.0, 0.5
_SLACK = 0.15
"""How far an estimate may break a law of dimensions before the user is told."""
_DECADE = 10.0


@dataclass(frozen=True, eq=False)
class ScalingRange:
    part: slice
    """Its masses among the curves'."""
    mass: tuple[float, float]
    """From and to, in events or in weight."""
    radius_km: tuple[float, float]
    """The geometric mean radius of the spheres at those masses."""
    covered: float
    """The mass of a cover's spheres as a share of the whole, averaged over the range."""
    dq: np.ndarray
    """(Q,) from the curves averaged over the repeats; NaN where there is no estimate."""
    dq_std: np.ndarray
    """(Q,) the standard deviation among single repeats."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    q: np.ndarray
    ranges: list[ScalingRange]
    """Smallest scales first. Users count them from 1."""
    curves: Curves
    points: Points
    detected: bool
    """False if the user set the range."""

    @property
    def main(self) -> int:
        """The index of the range whose radii span the largest ratio."""
        return int(np.argmax([each.radius_km[1] / each.radius_km[0] for each in self.ranges]))

    def dimension(self, index: int, q: float) -> float:
        """Return any D_q of a range, for q from 0 to 5."""
        return float(_dimensions(self.curves, self.ranges[index].part, q)[0])


def multifractal(
    catalog: Catalog,
    *,
    epicenters: bool = False,
    use_weights: bool = False,
    q: np.ndarray | None = None,
    limits: Limits | None = None,
    repeats: int = REPEATS,
    seed: int = 0,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> Spectrum:
    """Measure D_q by the barycentric fixed-mass method (Kamer 2015, sections 4.3 and 5.5.3)."""
    q, limits = orders() if q is None else q, limits or Limits()
    points = mass_points(catalog, epicenters, use_weights, seed, span(progress, 0, 0.02))
    tau = exponents(np.append(q, [MIN_Q, MAX_Q]))
    curves = moment_curves(points.xyz, tau, repeats, seed, span(progress, 0.02, 0.98), executor)
    usable = usable_masses(curves, points, limits)
    ranges = []
    for part in [usable] if limits.given else scaling_ranges(curves, usable):
        mass, radius_km = curves.mass[part], np.exp(curves.at(0)[part])
        estimates = np.empty((len(q), 2))
        for i, order in enumerate(q):
            progress(0.99)
            estimates[i] = _dimensions(curves, part, order)
        ranges.append(
            ScalingRange(
                part,
                (mass[0] * points.weight, mass[-1] * points.weight),
                (radius_km[0], radius_km[-1]),
                float(np.mean(curves.spheres[part] * (mass + 1)) / len(points.xyz)),
                estimates[:, 0],
                estimates[:, 1],
            )
        )
    return Spectrum(q, ranges, curves, points, not limits.given)


def orders(least: float = MIN_Q, most: float = MAX_Q, step: float = Q_STEP) -> np.ndarray:
    """Return the values of q from `least` up to `most`."""
    if least > most:
        raise FaultNetError(tr("The smallest q (MIN_Q) must not exceed the largest (MAX_Q)."))
    return np.round(np.arange(least, most + step / 1000, step), 9) + 0.0


def _dimensions(curves: Curves, part: slice, q: float) -> tuple[float, float]:
    """Return D_q of the averaged curves, and its standard deviation among the repeats."""
    each = curves.log_radius[:, part]
    together = np.concatenate([each.mean(axis=0, keepdims=True), each])
    found = dimension(curves.mass[part], curves.tau, together, q)
    single = found[1:][np.isfinite(found[1:])]
    return found[0], single.std(ddof=1) if len(single) > 1 and found[0] > 0 else np.nan


def doubts(spectrum: Spectrum) -> list[str]:
    """Return warnings about the catalog, and about dimensions that should not be trusted."""
    points, q = spectrum.points, spectrum.q
    warnings = list(points.warnings)
    lightest = spectrum.ranges[0].part.start
    if points.pile >= spectrum.curves.mass[lightest]:
        warning = tr(
            "A mass of {pile} lies at one position, so lighter spheres measure rounding, not "
            "seismicity. Raise the smallest mass (MIN_MASS)."
        )
        warnings.append(warning.format(pile=readable(points.pile * points.weight)))
    elif points.stack >= spectrum.curves.mass[lightest]:
        warning = tr(
            "A mass of {stack} lies below one epicenter. If that comes from rounding, lighter "
            "spheres measure the rounding, not seismicity: raise the smallest mass (MIN_MASS)."
        )
        warnings.append(warning.format(stack=readable(points.stack * points.weight)))
    main = spectrum.ranges[spectrum.main]
    if main.mass[1] < _DECADE * main.mass[0]:
        warning = tr(
            "Range {range} spans less than a decade of mass, which is weak evidence of scaling."
        )
        warnings.append(warning.format(range=spectrum.main + 1))
    for number, each in enumerate(spectrum.ranges, 1):
        missing = np.isnan(each.dq)
        if missing.any():
            if q[missing].max() - 1 >= spectrum.curves.mass[each.part.start]:
                warning = tr(
                    "Range {range} has no dimension for q = {q}, which needs a smallest mass "
                    "(MIN_MASS) above q − 1."
                )
            else:
                warning = tr(
                    "Range {range} has no dimension for q = {q}: the radii that decide it hardly "
                    "grow with the mass."
                )
            warnings.append(warning.format(range=number, q=_listed(q[missing])))
        # No measure has a D_q above that of its space, or one that rises with q.
        space = points.xyz.shape[1]
        too_high = each.dq > space + _SLACK
        rising = each.dq > np.fmin.accumulate(each.dq) + _SLACK
        if too_high.any():
            warning = tr(
                "In range {range}, the dimension exceeds {space}, that of the space, at q = {q}. "
                "Do not rely on those values."
            )
            warnings.append(warning.format(range=number, space=space, q=_listed(q[too_high])))
        if rising.any():
            warning = tr(
                "In range {range}, the dimension at q = {q} is above that at a lower q, as in no "
                "true spectrum. Dense and sparse places scale differently there: a high q is "
                "decided by smaller spheres, which location errors blur first."
            )
            warnings.append(warning.format(range=number, q=_listed(q[rising])))
    return warnings


def _listed(q: np.ndarray) -> str:
    texts = [f"{order:g}" for order in q]
    return ", ".join(texts if len(texts) <= 6 else [*texts[:3], "…", texts[-1]])
