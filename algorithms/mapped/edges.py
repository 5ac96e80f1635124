"""The upper edge of a triangulated surface, which stands for its trace."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

_LEAST_UPWARD = np.sqrt(0.5)
"""An edge is a top rather than a side if it faces within 45° of up dip."""


def upper_edge(vertices_km: np.ndarray, triangles: np.ndarray) -> list[np.ndarray]:
    """Return the indices of the vertices along each line of a surface's top. z is depth.

    The top is the border that faces up dip, in the upper half of its connected sheet; the latter
    leaves out the floors of deep holes. A level surface has no top, and gives its whole outline.
    """
    # Parts repeat the vertices along their seams, which are no borders.
    _, first, same = np.unique(vertices_km.round(6), axis=0, return_index=True, return_inverse=True)
    triangles = np.unique(np.sort(first[same.ravel()][triangles], axis=1), axis=0)
    triangles = triangles[(np.diff(triangles, axis=1) > 0).all(axis=1)]
    sides = triangles[:, [[0, 1, 2], [1, 2, 0], [0, 2, 1]]].reshape(-1, 3)
    count = len(vertices_km)
    _, where, uses = np.unique(
        sides[:, 0] * count + sides[:, 1], return_index=True, return_counts=True
    )
    border = sides[where[uses == 1]]

    start, end, opposite = vertices_km[border.T]
    normal = np.cross(end - start, opposite - start)
    outward = np.cross(end - start, normal)
    # The rise of a unit vector in the triangle is at most the sine of the dip.
    steepest = np.linalg.norm(end - start, axis=1) * np.hypot(normal[:, 0], normal[:, 1])
    faces_up = -outward[:, 2] > _LEAST_UPWARD * steepest

    links = coo_matrix((np.ones(len(sides)), (sides[:, 0], sides[:, 1])), shape=(count, count))
    sheets, sheet = connected_components(links, directed=False)
    top, bottom = np.full(sheets, np.inf), np.full(sheets, -np.inf)
    np.minimum.at(top, sheet, vertices_km[:, 2])
    np.maximum.at(bottom, sheet, vertices_km[:, 2])
    shallow = np.minimum(start[:, 2], end[:, 2]) <= ((top + bottom) / 2)[sheet[border[:, 0]]]
    kept = faces_up & shallow
    return _chains(border[kept if kept.any() else slice(None), :2])


def _chains(edges: np.ndarray) -> list[np.ndarray]:
    """Join (m, 2) edges into lines that stop at ends and at forks."""
    neighbours: dict[int, list[int]] = {}
    for a, b in edges.tolist():
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    passing = {vertex for vertex, others in neighbours.items() if len(others) == 2}
    chains = []
    for start in sorted(neighbours, key=passing.__contains__):  # What is left for last is rings.
        while neighbours[start]:
            chain = [start]
            while neighbours[chain[-1]] and (len(chain) == 1 or chain[-1] in passing):
                chain.append(neighbours[chain[-1]].pop())
                neighbours[chain[-1]].remove(chain[-2])
            chains.append(np.array(chain))
    return chains
