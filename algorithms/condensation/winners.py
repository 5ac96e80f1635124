"""Finds, for millions of points, the likeliest of many Gaussians.

The points are split into ever smaller boxes. In each, a kernel is ruled out if it is everywhere
less likely than another that is allowed whenever it is. The few left are tried on every point, so
the answer is that of trying them all.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..network.density import quadratic_coefficients, quadratic_features, recentring
from ..progress import Progress

_SMALLEST_BOX = 256
_WORTH_SPLITTING = 400_000
"""Points times kernels. Fewer are tried sooner than a box is split."""
_SINGLE_PRECISION = 1000
"""Single precision is good to 10⁻⁴ where a log density changes by less than this in a box."""
_TERMS_AT_ONCE = 26_000
"""Stays in the cache, and below the size at which OpenBLAS starts threads of its own."""


@dataclass(frozen=True, eq=False)
class Rivals:
    """K Gaussians, as from `standardise`."""

    affine: np.ndarray
    peak: np.ndarray
    event: np.ndarray
    """The number of the event that a kernel is one of several parts of; −1 if it is the whole."""


@dataclass(frozen=True, eq=False)
class Rules:
    """Which kernels each of M points may go to."""

    allowed: np.ndarray
    """Only the first so many."""
    event: np.ndarray
    """None that is part of this event; −2 for no such limit."""
    to_beat: np.ndarray
    """Only one with a higher log density than this."""

    def take(self, which: np.ndarray | slice) -> Rules:
        return Rules(self.allowed[which], self.event[which], self.to_beat[which])


def winners(
    points: np.ndarray, rivals: Rivals, rules: Rules | None, progress: Progress
) -> np.ndarray:
    """Return the likeliest kernel at each of (M, 3) points, or −1 where the rules leave none."""
    origin = points[0]
    tree = cKDTree(points, leafsize=_SMALLEST_BOX, balanced_tree=False, compact_nodes=False)
    order = tree.indices
    xyz = np.ascontiguousarray((points[order] - origin).T)
    rules = rules and rules.take(order)
    search = _Search(rivals, origin)
    winner = np.full(len(points), -1)
    pending = [(tree.tree, np.arange(len(rivals.peak)))]
    while pending:
        node, kernels = pending.pop()
        box = slice(node.start_idx, node.end_idx)
        progress(box.start / len(points))
        local = rules and rules.take(box)
        low, high = xyz[:, box].min(axis=1), xyz[:, box].max(axis=1)
        centre, half = (low + high) / 2, (high - low) / 2
        kernels = search.contenders(kernels, centre, half, local)
        if node.split_dim >= 0 and node.children * len(kernels) > _WORTH_SPLITTING:
            pending += [(node.greater, kernels), (node.lesser, kernels)]
        elif len(kernels):
            winner[order[box]] = search.try_all(kernels, xyz[:, box], centre, half, local)
    return winner


class _Search:
    """The rivals, measured from an origin and laid out so that each step is one product."""

    def __init__(self, rivals: Rivals, origin: np.ndarray) -> None:
        affine = rivals.affine.copy()
        affine[:, :, 3] += np.einsum("kai,i->ka", affine[:, :, :3], origin)
        self._maps = np.concatenate([affine, np.abs(affine[:, :, :3])], axis=2)
        self._coefficients = np.ascontiguousarray(quadratic_coefficients(affine, rivals.peak))
        self._sharpness = (affine[:, :, :3] ** 2).sum(axis=(1, 2))
        self._peak, self._event = rivals.peak, rivals.event
        self._has_parts = bool((rivals.event >= 0).any())

    def contenders(
        self, kernels: np.ndarray, centre: np.ndarray, half: np.ndarray, rules: Rules | None
    ) -> np.ndarray:
        """Return those of `kernels` that may win somewhere in a box."""
        if rules is not None:
            kernels = kernels[: kernels.searchsorted(rules.allowed.max())]
        box = np.zeros((2, 7))
        box[0, :3], box[0, 3], box[1, 4:] = centre, 1, half
        middle, reach = box @ self._maps.take(kernels, axis=0).reshape(-1, 7).T
        np.abs(middle, out=middle)
        square = np.empty((2, len(middle)))
        np.maximum(middle - reach, 0, out=square[0])
        np.add(middle, reach, out=square[1])
        square *= square
        most, least = self._peak[kernels] - square[:, ::3] - square[:, 1::3] - square[:, 2::3]
        if rules is None:
            return kernels[most >= least.max()]
        if self._has_parts:
            # A point bars the parts of one event at most: either an odd one or an even one.
            event = self._event[kernels]
            usable = (event < 0) | (event % 2 == [[0], [1]])
            bar = np.maximum.accumulate(np.where(usable, least, -np.inf), axis=1).min(axis=0)
        else:
            bar = np.maximum.accumulate(least)
        return kernels[most >= np.maximum(bar, rules.to_beat.min())]

    def try_all(
        self,
        kernels: np.ndarray,
        xyz: np.ndarray,
        centre: np.ndarray,
        half: np.ndarray,
        rules: Rules | None,
    ) -> np.ndarray:
        """Return the winner among `kernels` at each of (3, M) points of a box."""
        smooth = self._sharpness[kernels].max() * (half @ half) < _SINGLE_PRECISION
        kind = np.float32 if smooth else np.float64
        coefficients = (recentring(centre) @ self._coefficients.take(kernels, 0).T).astype(kind)
        features = quadratic_features(xyz - centre[:, None]).astype(kind).T
        winner = np.empty(len(features), dtype=np.intp)
        value = np.empty(len(features))
        step = max(_TERMS_AT_ONCE // len(kernels), 16)
        if rules is not None:
            allowed = kernels.searchsorted(rules.allowed).astype(np.int32)[:, None]
            place = np.arange(len(kernels), dtype=np.int32)
        for start in range(0, len(features), step):
            some = slice(start, start + step)
            log = features[some] @ coefficients
            if rules is not None:
                np.putmask(log, place >= allowed[some], -np.inf)
                if self._has_parts:
                    np.putmask(log, self._event[kernels] == rules.event[some, None], -np.inf)
            winner[some] = best = log.argmax(axis=1)
            value[some] = log[np.arange(len(best)), best]
        return (
            kernels[winner]
            if rules is None
            else np.where(value > rules.to_beat, kernels[winner], -1)
        )
