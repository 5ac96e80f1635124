"""HASH focal mechanisms, as in the catalog of Yang, Hauksson and Shearer (2012)."""

from __future__ import annotations

from ...language import tr
from ...progress import Progress
from ..format import Content, Format, Source
from ..positional import read_rows, sample
from ..row_layouts import layout

_LAYOUTS = [
    layout(
        "year month day hour minute second event_id latitude longitude depth_km mag strike dip "
        "rake plane_error*2 count misfit count misfit quality"
    )
]


def _read(source: Source, progress: Progress) -> Content:
    text = tr("The file has no location errors: its quality classes are those of the mechanisms.")
    return Content(read_rows(source, _LAYOUTS, progress).table(), text)


FORMAT = Format("HASH mechanisms", lambda source: sample(source, _LAYOUTS) is not None, _read)
