"""One catalog from several."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from .catalog import Catalog
from .frame import Frame


def join(catalogs: Sequence[Catalog]) -> Catalog:
    """Return all the events in one frame. The catalogs are all local, or all on the Earth."""
    names = [entry.name for entry in fields(Catalog) if entry.name != "frame"]
    arrays = {name: np.concatenate([getattr(part, name) for part in catalogs]) for name in names}
    frame = catalogs[0].frame
    if not frame.is_local:
        lonlat = np.concatenate([part.frame.to_crs(part.hypocenters[:, :2]) for part in catalogs])
        frame = Frame.around(lonlat)
        arrays["hypocenters"][:, :2] = frame.from_crs(lonlat)
    return Catalog(frame=frame, **arrays)
