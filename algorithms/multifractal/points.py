"""Turns a catalog into distinct points of equal mass, which is what fixed-mass spheres count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..catalog.catalog import Catalog
from ..catalog.mixtures import event_counts, event_numbers
from ..errors import FaultNetError
from ..language import grouped, tr
from ..network.preparation import select
from ..network.resolution import variance_floor
from ..progress import Progress, silent

LEAST_EVENTS = 200
LIGHTEST = 10
"""Positions. In lighter spheres, chance pairs and triples decide the moment of q = 5."""
_MOST_POINTS = 200_000
"""Weights are split into no more points than this, unless there are more events."""
_FIXED_SHARE = 0.1
_WIDEST_KM = 2000.0


@dataclass(frozen=True, eq=False)
class Points:
    xyz: np.ndarray
    """(N, 3) km, or (N, 2) for epicenters."""
    events: int
    """How many events, or kernels, they were made from."""
    weight: float
    """The weight that each point stands for; 1 without weights."""
    pile: int
    """The most points at one place. Lighter spheres measure only how they were jittered."""
    stack: int
    """The points at one epicenter, for the tallest stacks that hold 1% of all."""
    lightest: int
    """The least mass that is above `pile` and typically holds `LIGHTEST` distinct places."""
    notes: list[str]
    warnings: list[str]


def readable(mass: float) -> str:
    """Return a mass or a radius for a message. Weights may be shares of 1, or seismic moments."""
    return grouped(f"{mass:,.0f}") if 100 <= mass < 1e7 else f"{mass:.3g}"


def mass_points(
    catalog: Catalog, epicenters: bool, use_weights: bool, seed: int, progress: Progress = silent
) -> Points:
    """Return the points to cover. They do not depend on the order of the rows."""
    used, notes = select(catalog, use_weights)
    # `select` scales the weights, and masses are to be in the catalog's own.
    used = catalog.take(catalog.weight > 0) if use_weights else used
    # Longitudes of 180° and -180° are projected a hair apart, but are one place.
    located = np.round(used.hypocenters, 10) * [1, 1, not epicenters]
    progress(0.1)
    places, place = _distinct(located)
    progress(0.3)
    _check_count(len(used), len(places), notes if len(used) < len(catalog) else [])

    rng = np.random.default_rng([seed, 0])
    event = event_numbers(used)
    rows, unit = _equal_shares(used, event, place, rng)
    count = len(rows)
    progress(0.5)

    half_step = np.sqrt(variance_floor(places))[:, [0, 0, 1]]
    xyz = located[rows] + half_step[place[rows]] * rng.uniform(-1, 1, (count, 3))
    progress(0.9)
    copies = np.flatnonzero(np.diff(rows) == 0) + 1
    errors = np.zeros((count, 3))
    errors[copies] = _location_errors(used.covariance[rows[copies]], rng)
    xyz += errors
    piles = np.bincount(place[rows[~errors[:, :2].any(axis=1)]], minlength=len(places))
    pile, stack = int(piles.max()), _tall_stack(places, piles)
    lightest = max(pile + 1, round(LIGHTEST * np.average(piles, weights=piles)))

    if len(copies) or not np.isclose(unit, 1):
        note = tr(
            "The weights are split into {count:,} points of weight {unit:.4g}. Those of one row "
            "are spread by its location error, or else within the coordinates' step."
        )
        notes.append(note.format(count=count, unit=unit))
    if len(places) < len(used):
        note = tr(
            "{count:,} events repeat the position of another. All are kept, and spread within the "
            "coordinates' step."
        )
        notes.append(note.format(count=len(used) - len(places)))
    warnings = [] if epicenters else _depth_warnings(located[:, 2])
    warnings += _weight_warnings(catalog, use_weights)
    if not catalog.frame.is_local and np.hypot(*places[:, :2].T).max() > _WIDEST_KM:
        warning = tr(
            "Events lie over {limit:,.0f} km from the catalog's centre, where the flat working "
            "frame distorts distances. Measure one region at a time."
        )
        warnings.append(warning.format(limit=_WIDEST_KM))
    xyz = xyz[:, :2] if epicenters else xyz
    return Points(xyz, int(event.max()) + 1, unit, pile, stack, lightest, notes, warnings)


def _distinct(located: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted distinct positions, and which each row has. `np.unique` is far slower."""
    order = np.lexsort(located.T[::-1])
    new = (np.diff(located[order], axis=0, prepend=np.nan) != 0).any(axis=1)
    place = np.empty(len(order), int)
    place[order] = np.cumsum(new) - 1
    return located[order[new]], place


def _tall_stack(places: np.ndarray, piles: np.ndarray) -> int:
    """Return `Points.stack`. A large catalog has a few tall stacks by chance, which do no harm."""
    stacks = np.sort(np.bincount(_distinct(places[:, :2])[1], piles))
    return int(stacks[np.searchsorted(np.cumsum(stacks), 0.99 * stacks.sum())])


def _equal_shares(
    catalog: Catalog, event: np.ndarray, place: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """Return a row for each point, and a point's weight. A row gets its share, rounded at random.

    The parts of a mixture are dealt to one after another, so together they get one point.
    """
    weight = catalog.weight
    first = np.full(event.max() + 1, len(place))
    np.minimum.at(first, event, place)
    variance = np.trace(catalog.covariance, axis1=1, axis2=2)
    order = np.lexsort([variance, weight, place, first[event]])
    count = max(len(first), round(min(weight.sum() / max(weight.min(), 1), _MOST_POINTS)))
    unit = float(weight.sum() / count)
    marks = (np.arange(count) + rng.uniform(0.001, 0.999)) * unit
    return order[np.searchsorted(np.cumsum(weight[order]), marks).clip(max=len(order) - 1)], unit


def _check_count(events: int, places: int, selection: list[str]) -> None:
    if events < LEAST_EVENTS:
        message = tr(
            "The catalog has {count} events with a location, and a multifractal spectrum "
            "needs at least {least}, and better thousands. Widen the selection or the filters."
        ).format(count=events, least=LEAST_EVENTS)
        raise FaultNetError(" ".join([message, *selection]))
    if places < LEAST_EVENTS:
        raise FaultNetError(
            tr(
                "The {count:,} events lie at only {distinct} distinct point(s), and a multifractal "
                "spectrum needs at least {least}. Check the coordinate columns and their rounding."
            ).format(count=events, distinct=places, least=LEAST_EVENTS)
        )


def _location_errors(covariance: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return (N, 3) one draw from each covariance, with 0 for what is unknown."""
    variance, axes = np.linalg.eigh(np.where(np.isfinite(covariance), covariance, 0))
    draws = np.sqrt(np.maximum(variance, 0)) * rng.standard_normal(variance.shape)
    return np.einsum("nij,nj->ni", axes, draws)


def _weight_warnings(catalog: Catalog, use_weights: bool) -> list[str]:
    shortened, weighted = (event_counts(catalog) > 1).any(), (catalog.weight != 1).any()
    if shortened and not weighted:
        warning = tr(
            "The catalog is thinned, so the dimensions are those of its rows, not of the "
            "seismicity. Measure the catalog that it was made from."
        )
    elif shortened and not use_weights:
        warning = tr(
            "The catalog is condensed, so without its weights (USE_WEIGHTS) the dimensions are "
            "those of its rows, not of the seismicity."
        )
    elif use_weights and not weighted:
        warning = tr(
            "All weights are 1 or missing, so USE_WEIGHTS changes nothing. If a field holds them, "
            "choose it (WEIGHT_FIELD)."
        )
    else:
        return []
    return [warning]


def _depth_warnings(depth_km: np.ndarray) -> list[str]:
    depths, counts = np.unique(depth_km, return_counts=True)
    if len(depths) == 1:
        warning = tr("All depths are {depth:g} km, so the dimensions are those of the epicenters.")
    elif counts.max() >= _FIXED_SHARE * len(depth_km):
        warning = tr(
            "{count:,} events have a depth of exactly {depth:g} km, which looks fixed or rounded. "
            "They are spread over the depths around it, which can raise the dimensions. Leave "
            "fixed depths out, or measure epicenters (POSITIONS)."
        )
    else:
        return []
    return [warning.format(count=counts.max(), depth=depths[counts.argmax()] + 0.0)]
