"""The SCEDC's own catalog format, SCEC_DC, in its present and earlier layouts."""

from __future__ import annotations

import numpy as np

from ...progress import Progress
from ..format import Content, Format, Source
from ..positional import read_rows, sample
from ..row_layouts import layout
from ..stated_errors import class_columns, class_convention

_LAYOUTS = [
    layout(
        f"year month day hour minute second {kind} mag scale:letters latitude longitude depth_km "
        f"quality event_id count*{counts}"
    )
    for kind in ("type letters", "type")
    for counts in (2, 0, 1, 3, 4)
]


def _read(source: Source, progress: Progress) -> Content:
    rows = read_rows(source, _LAYOUTS, progress)
    kind, scale = rows.values["type"], rows.values["scale"]
    columns = {
        "type": np.where((kind == "Q") | (kind == "q"), "qb", kind),
        "mag": np.where((scale == "n") | (scale == "N"), np.nan, rows.values["mag"]),
        **class_columns(rows.values["quality"], source.confidence),
    }
    return Content(rows.table(columns), class_convention(source.confidence))


FORMAT = Format("SCEDC", lambda source: sample(source, _LAYOUTS) is not None, _read)
