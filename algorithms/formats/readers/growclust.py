"""GrowClust's relocated catalog."""

from __future__ import annotations

import numpy as np

from ...language import tr
from ...progress import Progress
from ..format import Content, Format, Source
from ..positional import read_rows, sample
from ..row_layouts import layout
from ..stated_errors import convention, error_columns

_LAYOUTS = [
    layout(
        "year month day hour minute second event_id latitude longitude depth_km mag count*6 rms*2 "
        "eh ez et first_lat:latitude first_lon:longitude first_depth"
    )
]
_SIGMA_PER_MAD = 1.4826


def _read(source: Source, progress: Progress) -> Content:
    rows = read_rows(source, _LAYOUTS, progress)
    eh, ez = rows.values["eh"], rows.values["ez"]
    if source.confidence is None:
        eh, ez = eh * _SIGMA_PER_MAD / np.sqrt(2), ez * _SIGMA_PER_MAD
    own = tr(
        "eh and ez are median absolute deviations in km: σx = σy = 1.4826 eh / √2 and "
        "σz = 1.4826 ez. They are relative errors."
    )
    table = rows.table(error_columns(eh, ez, source.confidence))
    return Content(table, convention(own, source.confidence))


FORMAT = Format("GrowClust", lambda source: sample(source, _LAYOUTS) is not None, _read)
