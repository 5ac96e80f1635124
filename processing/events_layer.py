"""Layers of events: a catalog of FaultNet's own, or the user's layer with columns added."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Callable

import numpy as np
from qgis.core import QgsField, QgsFields, QgsWkbTypes

from ..algorithms.catalog.catalog import Catalog
from ..algorithms.language import tr
from ..algorithms.network.assignment import Assignment
from .catalog_input import CatalogInput
from .catalog_layer import catalog_crs, catalog_fields, catalog_rows
from .fields import make_field, make_fields
from .table import Columns, Style, Table, free_name


def fault_column(fault_id: np.ndarray) -> tuple[type, list[Any]]:
    """Return a column of fault ids in which the background's 0 is NULL."""
    return int, [number or None for number in fault_id.tolist()]


def assignment_columns(assignment: Assignment) -> Columns:
    return {
        "fault_id": fault_column(assignment.fault_id),
        "fault_prob": (float, assignment.probability),
        "dist_km": (float, assignment.distance_km),
    }


def catalog_table(catalog: Catalog, extra: Columns | None = None) -> Table:
    """Return the standard catalog layer. `extra` columns have a value for each event."""
    extra = extra or {}
    fields, _ = _extended(make_fields(catalog_fields(catalog)), extra)
    rows = (
        ([*attributes, *(values[index] for _, values in extra.values())], geometry)
        for index, (attributes, geometry) in enumerate(catalog_rows(catalog))
    )
    return Table(
        fields, rows, len(catalog), QgsWkbTypes.Type.PointZ, catalog_crs(catalog), Style.CATALOG
    )


def events_table(
    source: CatalogInput, extra: Columns, style: Style, inform: Callable[[str], None]
) -> Table:
    """Return every row of the input with `extra` columns, which are NULL for rows left out."""
    given, wkb_type, given_rows = source.events_table()
    fields, renamed = _extended(given, extra)
    for old, new in renamed.items():
        inform(tr("The input's field '{old}' is kept as '{new}'.").format(old=old, new=new))

    def rows() -> Iterator[tuple[list[Any], Any]]:
        for attributes, geometry, index in given_rows:
            added = [None if index is None else values[index] for _, values in extra.values()]
            yield [*attributes, *added], geometry

    return Table(fields, rows(), len(source.catalog), wkb_type, source.crs, style)


def _extended(given: QgsFields, extra: Columns) -> tuple[QgsFields, dict[str, str]]:
    """Add fields under their own names. Most formats ignore case, so clashes do too."""
    used = set(extra)
    taken = used | {name.lower() for name in given.names()}
    fields, renamed = QgsFields(), {}
    for original in given:
        field = QgsField(original)
        if field.name().lower() in used:
            renamed[field.name()] = free_name(field.name(), taken)
            field.setName(renamed[field.name()])
            taken.add(field.name().lower())
        used.add(field.name().lower())
        fields.append(field)
    for name, (kind, _) in extra.items():
        fields.append(make_field(name, kind))
    return fields, renamed
