"""What every reconstruction method does first and last: check the catalog, name the result."""

from __future__ import annotations

import numpy as np

from ..catalog.catalog import Catalog
from ..catalog.frame import Frame
from ..errors import FaultNetError
from ..language import tr
from ..progress import Progress
from .density import bic
from .fitting import Events, Model
from .network import Network
from .resolution import variance_floor

LEAST_CATALOG = 10
"""A kernel has ten parameters."""
_FIXED_SHARE = 0.1
_WIDEST_KM = 2000.0


def prepare(catalog: Catalog) -> tuple[Events, list[str]]:
    """Return the events to fit and warnings about them, or say why no fault can be found."""
    points = catalog.hypocenters
    if len(points) < LEAST_CATALOG:
        raise FaultNetError(
            tr(
                "The catalog has {count} events with a location, and a reconstruction needs at "
                "least {least}. Widen the selection or the filters."
            ).format(count=len(points), least=LEAST_CATALOG)
        )
    ordered = points[np.lexsort(points.T)]
    distinct = 1 + np.count_nonzero(np.diff(ordered, axis=0).any(axis=1))
    if distinct < LEAST_CATALOG:
        raise FaultNetError(
            tr(
                "The {count} events lie at only {distinct} distinct point(s), and a reconstruction "
                "needs at least {least}. Check the coordinate columns."
            ).format(count=len(points), distinct=distinct, least=LEAST_CATALOG)
        )
    depths, counts = np.unique(points[:, 2], return_counts=True)
    if len(depths) == 1:
        raise FaultNetError(
            tr(
                "All events lie in one horizontal plane, at a depth of {depth:g} km, so no dip can "
                "be found. Choose the column that holds the depth, or a catalog whose depths were "
                "not fixed."
            ).format(depth=depths[0] + 0.0)
        )
    if not np.ptp(points[:, :2], axis=0).any():
        raise FaultNetError(tr("All events have the same epicenter. Check the coordinate columns."))

    notes = []
    if distinct < len(points):
        notes.append(
            tr("{count} events repeat the hypocenter of another. All are kept.").format(
                count=len(points) - distinct
            )
        )
    if counts.max() >= max(_FIXED_SHARE * len(points), LEAST_CATALOG):
        notes.append(
            tr(
                "{count} events have a depth of exactly {depth:g} km, which looks fixed or "
                "rounded. They can bias dips: consider leaving fixed depths out."
            ).format(count=counts.max(), depth=depths[counts.argmax()] + 0.0)
        )
    farthest = np.hypot(points[:, 0], points[:, 1]).max()
    if not catalog.frame.is_local and farthest > _WIDEST_KM:
        notes.append(
            tr(
                "Events lie up to {distance:.0f} km from the catalog's centre. Beyond {limit:.0f} "
                "km the flat working frame distorts lengths and strikes: reconstruct one region "
                "at a time."
            ).format(distance=farthest, limit=_WIDEST_KM)
        )
    return Events(points, np.ones(len(points)), variance_floor(points)), notes


def finish(
    model: Model, events: Events, frame: Frame, progress: Progress
) -> tuple[Network, float, list[str]]:
    """Return the network with its largest fault first, its BIC, and warnings about it."""
    best = model.likeliest(events, progress)
    n_events = np.bincount(best.kernel, minlength=len(model))
    count = len(model.faults)
    order = np.lexsort([-model.faults.weight, -n_events[:count]])
    n_events[:count] = n_events[order]
    network = Network(model.faults.take(order), model.backgrounds, n_events, frame)
    notes = [] if count else [tr("No fault stands out from a uniform background in this catalog.")]
    return network, bic((best.log_density * events.weight).sum(), len(model), len(events)), notes
