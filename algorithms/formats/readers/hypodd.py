"""The .reloc and .loc files of hypoDD and tomoDD."""

from __future__ import annotations

from ...language import tr
from ...progress import Progress
from ..confidence import sigmas
from ..format import Content, Format, Source
from ..positional import read_rows, sample
from ..row_layouts import layout
from ..stated_errors import convention

_START = "event_id latitude longitude depth_km offset*3 ex ey ez year month day hour minute second"
_LAYOUTS = [layout(f"{_START} mag {end}") for end in ("count*4 rms*2 count", "count")]


def _read(source: Source, progress: Progress) -> Content:
    rows = read_rows(source, _LAYOUTS, progress)
    per_km = 1000 * sigmas(source.confidence or 95, 1)
    errors = {f"{axis}_error_km": rows.values[f"e{axis}"] / per_km for axis in "xyz"}
    own = tr(
        "EX, EY and EZ are taken as 95% intervals in metres (1.96σ), as from the SVD solver. They "
        "are relative errors, and far too small if LSQR was used. CONFIDENCE sets another level."
    )
    return Content(rows.table(errors), convention(own, source.confidence))


FORMAT = Format("hypoDD or tomoDD", lambda source: sample(source, _LAYOUTS) is not None, _read)
