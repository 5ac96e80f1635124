"""The relocated catalog of Hauksson, Yang and Shearer (2012)."""

from __future__ import annotations

import numpy as np

from ...language import tr
from ...progress import Progress
from ..format import Content, Format, Source
from ..positional import read_rows, sample
from ..row_layouts import layout
from ..stated_errors import convention, error_columns

_START = (
    "year month day hour minute second event_id latitude longitude depth_km mag count distance rms "
    "count*5 eh ez relative_error*2 type"
)
_LAYOUTS = [layout(f"{_START} word*{words}") for words in (2, 1, 0)]


def _read(source: Source, progress: Progress) -> Content:
    rows = read_rows(source, _LAYOUTS, progress)
    columns = error_columns(rows.values["eh"], rows.values["ez"], source.confidence)
    columns["mag"] = np.where(rows.values["mag"] == 0, np.nan, rows.values["mag"])
    own = tr("Errors are the absolute ones, 1σ in km, and not those within a cluster.")
    return Content(rows.table(columns), convention(own, source.confidence))


FORMAT = Format("Hauksson-Yang-Shearer", lambda source: sample(source, _LAYOUTS) is not None, _read)
