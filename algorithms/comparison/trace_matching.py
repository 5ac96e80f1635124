"""Which points of a network agree with which pieces of mapped faults."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..progress import Progress
from .mapped_pieces import Pieces
from .probes import Probes

_BATCH = 5_000


@dataclass(frozen=True, eq=False)
class Matcher:
    """A point and a piece agree if they are within both tolerances."""

    probes: Probes
    pieces: Pieces
    distance_km: float
    angle: float

    def agreement(self, turns: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Return which points (R, P) and pieces (R, M) agree, with faults turned by (R, K)."""
        hits = np.zeros((len(turns), len(self.probes.xyz)), dtype=bool)
        backed = np.zeros((len(turns), len(self.pieces.xyz)), dtype=bool)
        if self.pieces.are_lines:
            for k, point in self.probes.by_fault():
                progress(k / turns.shape[1])
                hits[:, point], trial, piece = self._along_line(k, len(point), turns[:, k])
                backed[trial, piece] = True
        else:
            for number, turn in enumerate(turns):
                for point, piece in self._in_space(self.probes.turned(turn)):
                    progress(number / len(turns))
                    hits[number, point] = backed[number, piece] = True
        return hits, backed

    def partners(self, k: int, point: np.ndarray, agreeing: np.ndarray) -> np.ndarray:
        """Return each point's nearest piece; for those `agreeing`, the nearest of like angle."""
        xyz, pieces = self.probes.xyz[point], self.pieces
        slope, level_km = self.probes.slope[k], self.probes.level_km[k]
        places = pieces.xyz - np.nan_to_num(pieces.depth_km - level_km)[:, None] * slope
        middle = xyz.mean(axis=0)
        apart = np.linalg.norm(places - middle, axis=1)
        reach = 2 * np.linalg.norm(xyz - middle, axis=1).max() + self.distance_km
        near = np.flatnonzero(apart <= apart.min() + reach)
        partner = near[cKDTree(places[near]).query(xyz)[1]]
        alike = near[self._alike(self.probes.azimuth[k], self.probes.dip[k], near)]
        if agreeing.any() and len(alike):
            partner[agreeing] = alike[cKDTree(places[alike]).query(xyz[agreeing])[1]]
        return partner

    def measures(self, k: int, point: np.ndarray, piece: np.ndarray) -> np.ndarray:
        """Return the median distance, strike difference and angle between planes of the pairs."""
        probes, pieces = self.probes, self.pieces
        drop_km = np.nan_to_num(pieces.depth_km[piece] - probes.level_km[k])
        distance = pieces.distance(probes.xyz[point] + drop_km[:, None] * probes.slope[k], piece)
        strikes = np.abs(np.cos(probes.azimuth[k] - pieces.azimuth[piece]))
        normals = np.abs(self._normals(probes.azimuth[k], probes.dip[k], piece))
        angles = np.degrees(np.arccos(np.minimum([strikes, normals], 1)))
        return np.array(
            [np.median(values) if values[0] >= 0 else np.nan for values in (distance, *angles)]
        )

    def _along_line(
        self, k: int, count: int, turn: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Match one fault in its own axes, where its trace at any depth is a level segment."""
        probes, pieces, most = self.probes, self.pieces, self.distance_km
        half = np.linalg.norm(probes.ends[k, 1] - probes.ends[k, 0]) / 2
        spread = np.linalg.norm(probes.slope[k])
        levels = np.array([probes.level_km[k], *pieces.depth_range]) - probes.centre[k, 2]
        reach = np.hypot(half, spread * np.nanmax(np.abs(levels))) + most
        near = np.array(pieces.tree.query_ball_point([*probes.centre[k, :2], 0], reach), dtype=int)
        azimuth = probes.azimuth[k] + turn
        trial, piece = np.nonzero(self._alike(azimuth[:, None], np.nan, near))
        piece = near[piece]

        depth_km = np.nan_to_num(pieces.depth_km[piece], nan=probes.level_km[k])
        x, y = (pieces.xyz[piece, :2] - probes.centre[k, :2]).T
        sin, cos = np.sin(azimuth)[trial], np.cos(azimuth)[trial]
        along = x * sin + y * cos
        across = x * cos - y * sin - spread * (depth_km - probes.centre[k, 2])
        close = np.hypot(np.maximum(np.abs(along) - half, 0), across) <= most
        trial, piece, along, across = (values[close] for values in (trial, piece, along, across))

        # Each piece agrees with a run of the fault's points: mark where it starts and stops.
        chord = np.sqrt(np.maximum(most**2 - across**2, 0))
        marks = np.zeros((len(turn), count + 1), dtype=int)
        for end, step in ((along - chord, 1), (along + chord, -1)):
            index = np.ceil((end + half) * count / (2 * half) - 0.5)
            np.add.at(marks, (trial, np.clip(index, 0, count).astype(int)), step)
        return marks.cumsum(axis=1)[:, :count] > 0, trial, piece

    def _in_space(self, probes: Probes) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for start in range(0, len(probes.xyz), _BATCH):
            tree = cKDTree(probes.xyz[start : start + _BATCH])
            near = tree.sparse_distance_matrix(
                self.pieces.tree, self.distance_km, output_type="ndarray"
            )
            point, piece = near["i"] + start, near["j"]
            fault = probes.fault[point]
            alike = self._alike(probes.azimuth[fault], probes.dip[fault], piece)
            yield point[alike], piece[alike]

    def _alike(self, azimuth: np.ndarray, dip: np.ndarray | float, piece: np.ndarray) -> np.ndarray:
        """Judge by the angle between the planes where both dips are known, else by strike."""
        cosine = np.cos(azimuth - self.pieces.azimuth[piece])
        if not self.pieces.are_lines:
            cosine = np.where(np.isnan(dip), cosine, self._normals(azimuth, dip, piece))
        return np.abs(cosine) >= np.cos(np.radians(self.angle)) - 1e-12

    def _normals(
        self, azimuth: np.ndarray, dip: np.ndarray | float, piece: np.ndarray
    ) -> np.ndarray:
        turn, other = azimuth - self.pieces.azimuth[piece], self.pieces.dip[piece]
        return np.sin(dip) * np.sin(other) * np.cos(turn) + np.cos(dip) * np.cos(other)
