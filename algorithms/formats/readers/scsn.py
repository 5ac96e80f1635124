"""The SCSN (Caltech, or catread) format, with degrees and minutes in fixed columns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...language import tr
from ...progress import Progress
from ...tables.table import Note
from ..format import Content, Format, Source
from ..positional import read_rows, sample
from ..row_layouts import layout
from ..stated_errors import class_columns, class_convention

_LAYOUTS = [
    layout(
        "year month day hour minute second latitude lat_minutes:arcminutes longitude "
        "lon_minutes:arcminutes quality mag depth_km count rms event_id"
    )
]


def _read(source: Source, progress: Progress) -> Content:
    rows = read_rows(source, _LAYOUTS, progress)
    values = rows.values
    columns = {
        name: values[name] + np.copysign(values[f"{name[:3]}_minutes"] / 60, values[name])
        for name in ("latitude", "longitude")
    }
    columns["mag"] = np.where(values["mag"] == 0, np.nan, values["mag"])
    table = rows.table({**columns, **class_columns(values["quality"], source.confidence)})
    blasts = tr("The SCSN format does not mark quarry blasts, so they stay. The SCEDC format does.")
    table = replace(table, notes=[*table.notes, Note(blasts, warning=True)])
    return Content(table, class_convention(source.confidence))


FORMAT = Format("SCSN", lambda source: sample(source, _LAYOUTS) is not None, _read)
