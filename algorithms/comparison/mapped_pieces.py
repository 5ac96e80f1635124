"""Mapped lines and surfaces, cut into short pieces that each have a place and an orientation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..mapped.faults import BURIED_KM, MappedFaults
from ..optional import require
from ..progress import Progress
from .probes import check_count

_NEIGHBOURS = 12
"""How many pieces round the nearest centroid are searched for the nearest triangle."""


@dataclass(frozen=True, eq=False)
class Pieces:
    """Positions are km in the network's frame, and angles radians."""

    xyz: np.ndarray
    """(M, 3) middles, at depth 0 for lines."""
    fault: np.ndarray
    """(M,) indices of the mapped faults."""
    size: np.ndarray
    """(M,) km of a line, or km² of a surface."""
    azimuth: np.ndarray
    """(M,) the strike, clockwise from the frame's +y."""
    dip: np.ndarray
    """(M,) to the right of the strike; NaN for lines."""
    part: np.ndarray
    """(M,) the line or the triangle that each was cut from."""
    parts: Any
    """A list of (n, 2) lines, or an array of (T, 3, 3) triangles."""
    depth_km: np.ndarray
    """(M,) the depth of a buried line; NaN for one at the surface, and for surfaces."""

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.xyz)

    @cached_property
    def depth_range(self) -> list[float]:
        """The least and the greatest `depth_km`; empty if no line is buried."""
        known = self.depth_km[np.isfinite(self.depth_km)]
        return [known.min(), known.max()] if len(known) else []

    @property
    def are_lines(self) -> bool:
        return isinstance(self.parts, list)

    def distance(self, xyz: np.ndarray, piece: np.ndarray) -> np.ndarray:
        """Return the exact distance from each point to the line or surface of its piece."""
        if self.are_lines:
            geometry = require("shapely.geometry")
            part = self.part[piece]
            lines = {k: geometry.LineString(self.parts[k]) for k in set(part)}
            return np.array([lines[k].distance(geometry.Point(*p[:2])) for k, p in zip(part, xyz)])
        count = min(_NEIGHBOURS, len(self.xyz))
        around = self.tree.query(self.xyz[piece], count)[1].reshape(len(piece), count)
        around = np.where(self.fault[around] == self.fault[piece, None], around, piece[:, None])
        return triangle_distance(xyz[:, None], self.parts[self.part[around]]).min(axis=1)


def cut_lines(
    mapped: MappedFaults, box: np.ndarray, tolerance_km: float, progress: Progress
) -> Pieces:
    """Cut each fault's lines into equal pieces, which are longer far from the (2, 2) `box`.

    A piece's strike is that of a chord as long as the tolerance, so that wiggles too small to
    matter for the distance do not decide the angle.
    """
    lines: list[np.ndarray] = []
    rows, total = [np.empty((0, 7))], 0
    for fault, (parts, depths) in enumerate(zip(mapped.traces, mapped.trace_depths)):
        progress(fault / len(mapped))
        for line, depth in zip(parts, depths):
            run = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
            if not 0 < run[-1] < np.inf:
                continue
            count = int(np.ceil(8 * run[-1] / max(tolerance_km, _gap(line, box) / 4)))
            total += count
            check_count(total)
            at = (np.arange(count) + 0.5) * run[-1] / count
            at = at + np.array([[0], [-0.5], [0.5]]) * tolerance_km
            x, y = (np.interp(at, run, values) for values in line.T)
            azimuth = np.arctan2(x[2] - x[1], y[2] - y[1])
            same = np.tile([run[-1] / count, fault, len(lines)], (count, 1))
            rows.append(np.column_stack([x[0], y[0], np.interp(at[0], run, depth), azimuth, same]))
            lines.append(line)
    x, y, depth, azimuth, size, owner, part = np.concatenate(rows).T
    # On land, Z is the terrain, and catalogs differ on whether depth 0 is there or at sea level.
    depth[depth <= BURIED_KM if mapped.crs else depth == 0] = np.nan
    xyz, dip = np.column_stack([x, y, np.zeros(len(x))]), np.full(len(x), np.nan)
    return Pieces(xyz, owner.astype(int), size, azimuth, dip, part.astype(int), lines, depth)


def cut_surfaces(
    surfaces: Sequence[tuple[np.ndarray, np.ndarray]],
    box: np.ndarray,
    tolerance_km: float,
    progress: Progress,
) -> Pieces:
    """Halve triangles until no side exceeds half the tolerance, or more far from `box`."""
    whole = np.concatenate([vertices[corners] for vertices, corners in surfaces])
    counts = [len(corners) for _, corners in surfaces]
    fault = np.repeat(np.arange(len(surfaces)), counts)
    gaps = np.repeat([_gap(vertices[:, :2], box) for vertices, _ in surfaces], counts)
    longest_km = np.maximum(tolerance_km, gaps / 4) / 2
    normal = np.cross(whole[:, 1] - whole[:, 0], whole[:, 2] - whole[:, 0])
    normal *= np.where(normal[:, 2:] > 0, -1, 1)
    area = np.linalg.norm(normal, axis=1) / 2

    part = np.flatnonzero(area > 0)
    triangles, share = whole[part], 1.0
    rows = [np.empty((0, 5))]
    while len(part):
        progress(1 - share)
        check_count(len(part) + sum(map(len, rows)))
        sides = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
        done = sides.max(axis=1) <= longest_km[part]
        middle = triangles[done].mean(axis=1)
        rows.append(np.column_stack([middle, share * area[part[done]], part[done]]))
        split, first = np.flatnonzero(~done), sides[~done].argmax(axis=1)
        a, b, c = (triangles[split, (first + k) % 3] for k in range(3))
        triangles = np.concatenate([np.stack([end, (a + b) / 2, c], axis=1) for end in (a, b)])
        part, share = np.tile(part[split], 2), share / 2
    table = np.concatenate(rows)
    part = table[:, 4].astype(int)
    x, y, z = normal[part].T
    azimuth, dip = np.arctan2(x, y) - np.pi / 2, np.arctan2(np.hypot(x, y), -z)
    no_depth = np.full(len(part), np.nan)
    return Pieces(table[:, :3], fault[part], table[:, 3], azimuth, dip, part, whole, no_depth)


def triangle_distance(points: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Return the distances from (..., 3) points to (..., 3, 3) triangles that have an area."""
    sides = np.roll(triangles, -1, axis=-2) - triangles
    offsets = points[..., None, :] - triangles
    foot = np.clip((offsets * sides).sum(axis=-1) / (sides**2).sum(axis=-1), 0, 1)
    to_rim = np.linalg.norm(offsets - foot[..., None] * sides, axis=-1).min(axis=-1)
    normal = np.cross(sides[..., 0, :], sides[..., 1, :])
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    over = ((np.cross(sides, offsets) * normal[..., None, :]).sum(axis=-1) >= 0).all(axis=-1)
    return np.where(over, np.abs((offsets[..., 0, :] * normal).sum(axis=-1)), to_rim)


def _gap(xy: np.ndarray, box: np.ndarray) -> float:
    apart = np.maximum(xy.min(axis=0) - box[1], box[0] - xy.max(axis=0))
    return float(np.linalg.norm(np.maximum(apart, 0)))
