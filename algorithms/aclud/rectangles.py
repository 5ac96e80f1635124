"""Finite planes, and how far uncertain locations are from them (section 3.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..network.planes import HALF_SIDE
from ..progress import Progress, silent

_SLACK = 1.25
"""Rectangles that are fitted to adjoining pieces of one fault can leave a gap."""
_PAIRS_AT_ONCE = 28_000
"""Of an event and a plane: few enough for the cache, and for BLAS to start no threads."""


@dataclass(frozen=True, eq=False)
class Rectangles:
    """K finite planes. Their axes are in the order normal, width, length."""

    centre: np.ndarray
    """(K, 3) km."""
    axes: np.ndarray
    """(K, 3, 3) unit rows."""
    half_sides: np.ndarray
    """(K, 3) km; the first is 0."""

    def __len__(self) -> int:
        return len(self.centre)

    @classmethod
    def of(cls, mean: np.ndarray, covariance: np.ndarray) -> Rectangles:
        """Return the rectangles that evenly spread events of these moments would fill."""
        variance, axes = np.linalg.eigh(covariance)
        half_sides = HALF_SIDE * np.sqrt(np.maximum(variance, 0)) * [0, 1, 1]
        return cls(mean, axes.transpose(0, 2, 1), half_sides)

    def touching(self) -> np.ndarray:
        """Return the (P, 2) pairs that meet along the line between their centres, closest first."""
        apart = self.centre - self.centre[:, None]
        reach = np.abs(apart @ (self.axes * self.half_sides[:, :, None]).transpose(0, 2, 1)).sum(
            axis=2
        )
        square = (apart**2).sum(axis=2)
        pairs = np.argwhere(np.triu(square <= _SLACK * (reach + reach.T), 1))
        return pairs[np.argsort(square[tuple(pairs.T)], kind="stable")]

    def nearest(
        self, points: np.ndarray, errors: np.ndarray | None, progress: Progress = silent
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each event's nearest plane, and its expected squared distance in km².

        Equations 4 to 6 are one sum: each axis along which the event lies beyond the rectangle
        adds the squared overshoot and the event's variance. That is one axis over the face, two
        beside an edge and three off a corner. Without (N, 3, 3) `errors` events are points.
        """
        origin = self.centre.mean(axis=0)  # Single precision needs small coordinates.
        axes = self.axes.transpose(1, 0, 2)
        shift = (axes * (origin - self.centre)).sum(axis=2, keepdims=True)
        to_plane, to_variance, half_sides = (
            np.ascontiguousarray(array, dtype=np.float32)  # BLAS takes no other order.
            for array in (
                np.concatenate([axes, shift], axis=2),
                (axes[..., None] * axes[..., None, :]).reshape(3, -1, 9),
                self.half_sides.T[1:, :, None],
            )
        )
        xyz1 = np.ones((4, len(points)), dtype=np.float32)
        np.subtract(points.T, origin[:, None], out=xyz1[:3], casting="same_kind")

        plane, distance = np.empty(len(points), dtype=np.intp), np.empty(len(points))
        countdown = np.arange(len(self), 0, -1, dtype=np.min_scalar_type(len(self)))[:, None]
        step = max(_PAIRS_AT_ONCE // len(self), 1)
        for start in range(0, len(points), step):
            progress(0.0)
            part = slice(start, start + step)
            terms = to_plane @ xyz1[:, part]
            overshoot = np.abs(terms[1:], out=terms[1:])
            overshoot -= half_sides
            beyond = overshoot > 0
            np.square(terms, out=terms)
            if errors is not None:
                entries = errors[part].reshape(-1, 9).T.astype(np.float32, copy=False)
                for term, coefficients in zip(terms, to_variance):
                    term += coefficients @ entries
            terms[1:] *= beyond
            total = terms[0]
            total += terms[1]
            total += terms[2]
            distance[part] = least = total.min(axis=0)
            # This is `argmin`, which is several times slower across rows.
            plane[part] = len(self) - ((total == least) * countdown).max(axis=0).astype(np.intp)
        return plane, distance
