"""How a `Catalog` becomes the catalog layer, which `read_catalog` reads back."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPoint

from ..algorithms.catalog.catalog import Catalog
from ..algorithms.catalog.projection import WGS84
from ..algorithms.tables.attributes import COVARIANCE_ENTRIES
from .fields import utc_time

_BLOCK_ROWS = 20000


def catalog_fields(catalog: Catalog) -> list[tuple[str, type]]:
    """Return the name and type of each field. Some are there only if they have values."""
    place = ["x_km", "y_km"] if catalog.frame.is_local else ["lon", "lat"]
    numbers = [*place, "depth_km", "mag", *COVARIANCE_ENTRIES, "weight"]
    if _has_mechanisms(catalog):
        numbers += ["strike", "dip", "rake"]
    counts = [("n_events", int)] if _has_counts(catalog) else []
    # QGIS 3.22 drops the milliseconds of a date-time field in most formats, so text repeats it.
    exact_time = ("time_iso", str)
    return [
        ("event_id", str),
        ("time", datetime),
        *((n, float) for n in numbers),
        *counts,
        exact_time,
    ]


def catalog_crs(catalog: Catalog) -> QgsCoordinateReferenceSystem:
    """Return WGS 84, or no CRS for local coordinates."""
    if catalog.frame.is_local:
        return QgsCoordinateReferenceSystem()
    return QgsCoordinateReferenceSystem(WGS84)


def catalog_rows(catalog: Catalog) -> Iterator[tuple[list[Any], QgsGeometry]]:
    """Yield each event's attributes, None where unknown, and its point with Z."""
    frame = catalog.frame
    # Rounding removes what a change of frame or unit adds to the last digits.
    depth_km = np.round(catalog.hypocenters[:, 2], 12)
    if frame.is_local:
        place = np.round(catalog.hypocenters[:, :2], 12)
        xyz = np.round(np.column_stack([place, -depth_km]) / frame.map_unit_km, 12) + 0.0
    else:
        place = np.round(frame.to_crs(catalog.hypocenters[:, :2]), 8) + 0.0
        xyz = np.column_stack([place, np.round(-depth_km * 1e3, 9) + 0.0])
    covariance = [catalog.covariance[:, i, j] for i, j in COVARIANCE_ENTRIES.values()]
    numbers = np.column_stack([place, depth_km, catalog.mag, *covariance, catalog.weight])
    if _has_mechanisms(catalog):
        numbers = np.column_stack([numbers, catalog.mechanism])
    has_counts = _has_counts(catalog)
    if has_counts:
        numbers = np.column_stack([numbers, catalog.n_events])
    for start in range(0, len(catalog), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        cells = numbers[block].astype(object)
        if has_counts:
            cells[:, -1] = np.nan_to_num(numbers[block, -1]).astype(np.int64)
        cells[np.isnan(numbers[block])] = None
        times = catalog.time[block]
        stamps = np.datetime_as_string(times, timezone="UTC").tolist()
        ticks = times.astype(np.int64).tolist()
        for event_id, tick, stamp, values, point in zip(
            catalog.event_id[block], ticks, stamps, cells.tolist(), xyz[block].tolist()
        ):
            time, text = (None, None) if stamp == "NaT" else (utc_time(tick), stamp)
            yield [str(event_id) or None, time, *values, text], QgsGeometry(QgsPoint(*point))


def _has_mechanisms(catalog: Catalog) -> bool:
    return bool(np.isfinite(catalog.mechanism).any())


def _has_counts(catalog: Catalog) -> bool:
    return bool(np.isfinite(catalog.n_events).any())
