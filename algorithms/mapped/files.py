"""Finds the text files of mapped faults that a path names, and reads them."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..errors import FaultNetError
from ..formats.paths import matching_files
from ..formats.text import read_head
from ..language import tr
from ..progress import Progress, silent
from .faults import MappedFaults, join
from .gmt import read_gmt
from .gocad import read_gocad

_GOCAD_NAME = re.compile(r"\.(ts|tsurf)(\.gz)?$", re.IGNORECASE)
_GMT_NAME = re.compile(r"\.lonlat(\.gz)?$", re.IGNORECASE)
_GOCAD_START = re.compile(r"(\s*#.*\n)*\s*GOCAD\s", re.IGNORECASE)
_GMT_START = re.compile(r"(\s*#.*\n)*\s*>")


def fault_files(path: str | os.PathLike[str]) -> list[Path]:
    """Return the GMT or GOCAD files of a path or pattern, or a folder's GOCAD files.

    The list is empty if the path names anything else, such as a shapefile.
    """
    files = matching_files(path)
    if os.path.isdir(files[0]):
        inside = sorted(files[0].glob("*"))
        # macOS leaves a hidden twin of each file in archives and on shared drives.
        return [file for file in inside if _GOCAD_NAME.search(file.name) and file.name[0] != "."]
    return files if all(os.path.isfile(f) and (is_gocad(f) or _is_gmt(f)) for f in files) else []


def read_fault_files(files: list[Path], crs: str = "", progress: Progress = silent) -> MappedFaults:
    """Read GMT or GOCAD files. `crs` replaces the one that their format implies."""
    if not files:
        raise FaultNetError(tr("There is no GMT .lonLat or GOCAD .ts file to read."))
    parts = []
    for done, file in enumerate(files):
        progress(done / len(files))
        parts.append((read_gocad if is_gocad(file) else read_gmt)(file, crs))
    return join(parts)


def is_gocad(file: Path) -> bool:
    return bool(_GOCAD_NAME.search(file.name) or _GOCAD_START.match(read_head(file)))


def _is_gmt(file: Path) -> bool:
    """OGR's own kind of GMT file has attributes and a CRS, so it is left to QGIS."""
    head = read_head(file)
    return bool(_GMT_NAME.search(file.name) or (_GMT_START.match(head) and "@VGMT" not in head))
