"""The oriented minimum box around a set of events: the support of a background kernel."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull

from .network import Boxes

_MOST_FACES = 200
"""Of a hull with more faces, only the largest are tried."""
_FLAT = 1e-9


def background_box(points: np.ndarray, floor: np.ndarray) -> Boxes:
    """Return the minimum box of (N, 3) events, with no side under half their range of depth.

    The box around a lone fault would otherwise be as thin as the fault, and take its place.
    `floor` is from `variance_floor`.
    """
    top, bottom = np.quantile(points[:, 2], [0.05, 0.95])
    return minimum_box(points, max((bottom - top) / 2, np.sqrt(12 * floor.mean(axis=0).max())))


def minimum_box(points: np.ndarray, least_side_km: float) -> Boxes:
    """Return the smallest box around (N, 3) points that lies flush with a face of their hull.

    It has weight 1, and no side shorter than `least_side_km`.
    """
    origin = points.mean(axis=0)
    centred = points - origin
    variance, principal = np.linalg.eigh(centred.T @ centred)
    flat = variance[0] <= _FLAT * variance[2]
    axes = principal.T if flat else _best_axes(centred)
    along = centred @ axes.T
    low, high = along.min(axis=0), along.max(axis=0)
    half = np.maximum(high - low, least_side_km) / 2
    centre = origin + (low + high) / 2 @ axes
    return Boxes(np.ones(1), centre[None], (half[:, None] * axes)[None])


def _best_axes(points: np.ndarray) -> np.ndarray:
    """Seen along a face's normal, the smallest rectangle has a side on an edge of the outline."""
    hull = ConvexHull(points)
    vertices = points[hull.vertices]
    normals = hull.equations[:, :3]
    corner = points[hull.simplices]
    area = np.linalg.norm(
        np.cross(corner[:, 1] - corner[:, 0], corner[:, 2] - corner[:, 0]), axis=1
    )

    face, opposite = np.nonzero(np.arange(len(normals))[:, None] < hull.neighbors)
    edges = corner[face, (opposite + 1) % 3] - corner[face, (opposite + 2) % 3]
    tried = normals[np.argsort(-area)[:_MOST_FACES]]
    front = tried @ normals.T > _FLAT
    which, edge = np.nonzero(front[:, face] != front[:, hull.neighbors[face, opposite]])

    across = np.cross(tried[which], edges[edge])
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    axes = np.stack([tried[which], across, np.cross(tried[which], across)], axis=1)
    volume = [
        np.ptp(part.reshape(-1, 3) @ vertices.T, axis=1).reshape(-1, 3).prod(axis=1)
        for part in np.array_split(axes, 1 + len(axes) * len(vertices) // 100_000)
    ]
    return axes[np.concatenate(volume).argmin()]
