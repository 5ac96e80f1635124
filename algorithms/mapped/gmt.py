"""GMT's multi-segment text, in which the Community Fault Model's `.lonLat` files come."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from ..catalog.projection import WGS84
from ..errors import FaultNetError
from ..formats.text import read_lines
from ..language import tr
from .faults import MappedFaults, bad_line

_LABEL = re.compile(r"""-L(?:"([^"]*)"|'([^']*)'|(\S+))""")
_PARTED = re.compile(r";|\d\s+[-+\d]")
_OPTION = re.compile(r"""(?:^|\s)-[A-Z](?:"[^"]*"|\S*)""")


def read_gmt(path: str | Path, crs: str = "") -> MappedFaults:
    """Return a fault for each segment of longitude, latitude and, if given, elevation in metres.

    A segment starts with `>` and its name. `crs` is for files that are not in WGS 84 degrees.
    """
    segments: list[tuple[str, int, list[list[float]]]] = [("", 1, [])]
    width = 0
    for number, line in enumerate(read_lines(path), 1):
        text = line.strip()
        if text.startswith(">"):
            segments.append((_name(text[1:]), number, []))
        elif cells := _cells(text.partition("#")[0]):
            try:
                point = [float(cell) for cell in cells]
            except ValueError:
                point = []
            width = width or len(point)
            if len(point) != width or width not in (2, 3) or not all(map(math.isfinite, point)):
                wanted = tr("longitude, latitude and (on all lines or none) elevation")
                raise bad_line(path, number, line, wanted)
            if not crs and not (-180 <= point[0] <= 360 and abs(point[1]) <= 90):
                wanted = tr("longitude, then latitude, in degrees (or else set the CRS)")
                raise bad_line(path, number, line, wanted)
            segments[-1][2].append([*point[:2], -point[2] / 1e3 if width == 3 else 0.0])
    for _, number, points in segments:
        if len(points) == 1:
            raise FaultNetError(
                tr(
                    "The segment at line {number} of {path} has only one point. Complete it or "
                    "remove it."
                ).format(number=number, path=path)
            )
    names = [name for name, _, points in segments if points]
    if not names:
        raise FaultNetError(tr("{path} holds no fault traces.").format(path=path))
    lines = [[np.array(points)] for _, _, points in segments if points]
    return MappedFaults.of_lines(names, lines, crs or WGS84)


def _cells(text: str) -> list[str]:
    """Split a line. Where spaces or semicolons part the numbers, a comma is a decimal one."""
    text = text.replace("\u2212", "-")
    comma = "." if _PARTED.search(text) else " "
    return text.replace(",", comma).replace(";", " ").split()


def _name(header: str) -> str:
    header = header.strip()
    if header.startswith('"'):
        return header[1:].partition('"')[0].strip()
    if label := _LABEL.search(header) if header.startswith("-") or " -L" in header else None:
        return "".join(label.groups("")).strip()
    return _OPTION.sub("", header).strip()
