"""Cuts a catalog in two at a date, as a test of a forecast needs."""

from __future__ import annotations

import numpy as np

from ..errors import FaultNetError
from ..language import tr
from .catalog import Catalog
from .mixtures import one_row_per_event

EARLIER_SHARE = 0.8


def split_by_date(
    catalog: Catalog, date: np.datetime64 | None = None
) -> tuple[Catalog, Catalog, np.datetime64]:
    """Return the events before `date`, those from it on, and the date. Undated ones are in neither.

    With no date, it is the time that leaves `EARLIER_SHARE` of the events before it.
    """
    times = one_row_per_event(catalog).time
    times = np.sort(times[~np.isnat(times)])
    if not len(times):
        raise FaultNetError(tr("No event has a time, so the catalog cannot be split at a date."))
    if date is None:
        date = times[int(EARLIER_SHARE * len(times))]
    if not times[0] < date <= times[-1]:
        raise FaultNetError(
            tr(
                "A split at {date} leaves one part empty. Choose a date within the catalog, which "
                "runs from {first} to {last}."
            ).format(date=date, first=times[0], last=times[-1])
        )
    return catalog.take(catalog.time < date), catalog.take(catalog.time >= date), date
