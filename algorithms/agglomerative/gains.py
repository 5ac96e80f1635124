"""What a merger gains in BIC (Equation 3), by the global and by the local criterion."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..network.blocks import GROUP, Blocks
from ..network.density import LOWEST_EXPONENT, Mixture, kernel_penalty, log_gaussians
from ..network.fitting import Events, Model
from ..network.network import Gaussians
from .pool import Pool

NEGLIGIBLE = 7.0
"""A block counts in a gain unless all three kernels are provably below e⁻⁷ of the mixture."""

_PAIRS_AT_ONCE = 64
_BLOCKS_AT_ONCE = 512


class GlobalGains:
    """Gains over all events and all kernels. Only events near a pair change, so only they count."""

    def __init__(self, pool: Pool, model: Model, events: Events, n_events: int) -> None:
        self._pool, self._blocks = pool, events.blocks
        self._penalty = kernel_penalty(n_events)
        self._background = np.exp(
            _log_density(Model(Gaussians.join([]), model.backgrounds), self._blocks)
        )
        self._density = np.exp(_log_density(model, self._blocks))
        self._cutoff = np.log(self._density.min(axis=1)) - NEGLIGIBLE

    def __call__(self, pairs: np.ndarray, report: Callable[[], None]) -> np.ndarray:
        """Return the gain of each of (P, 2) pairs."""
        gains = np.full(len(pairs), self._penalty)
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            affine, peak = self._pool.trios(pairs[start : start + _PAIRS_AT_ONCE])
            pair, block = self._near(affine, peak)
            change = np.empty(len(pair))
            for first in range(0, len(pair), _BLOCKS_AT_ONCE):
                report()
                part = slice(first, first + _BLOCKS_AT_ONCE)
                change[part] = self._after(affine[pair[part]], peak[pair[part]], block[part])[1]
            gains[start : start + len(peak)] += np.bincount(pair, change, len(peak))
        return gains

    def merge(self, first: int, second: int) -> tuple[int, float]:
        """Merge a pair. Return the new kernel's number and the fall in BIC."""
        affine, peak = self._pool.trios(np.array([[first, second]]))
        pair, block = self._near(affine, peak)
        density, change = self._after(affine[pair], peak[pair], block)
        self._density[block] = density
        self._cutoff[block] = np.log(density.min(axis=1)) - NEGLIGIBLE
        return self._pool.merge(first, second), float(change.sum()) + self._penalty

    def _near(self, affine: np.ndarray, peak: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the pairs of a trio and a block in which one of its kernels may matter."""
        blocks, maps, peaks = self._blocks, affine.reshape(-1, 3, 4), peak.reshape(-1, 1)
        near: np.ndarray | slice = slice(None)
        if len(blocks) > 4 * GROUP:
            most = (peaks - blocks.group_bounds.least_square(maps)).max(axis=0)
            groups = most >= np.minimum.reduceat(self._cutoff, blocks.group_starts)
            near = np.flatnonzero(np.repeat(groups, GROUP)[: len(blocks)])
        most = peaks - blocks.bounds.take(near).least_square(maps)
        pair, block = np.nonzero(most.reshape(len(peak), 3, -1).max(axis=1) >= self._cutoff[near])
        return pair, block if isinstance(near, slice) else near[block]

    def _after(
        self, affine: np.ndarray, peak: np.ndarray, block: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each block's density after its merger, and its change in log likelihood."""
        terms = log_gaussians(affine, peak, self._blocks.xyz1[block])
        np.exp(np.maximum(terms, LOWEST_EXPONENT, out=terms), out=terms)
        before = self._density[block]
        after = before - terms[:, 1]
        after -= terms[:, 2]
        # What is left without the pair is at least the background, whatever rounding says.
        np.maximum(after, self._background[block], out=after)
        after += terms[:, 0]
        return after, np.einsum("qn,qn->q", np.log(after / before), self._blocks.weight[block])


class LocalGains:
    """Gains of one kernel against two, on the events that are assigned to the pair alone."""

    def __init__(self, pool: Pool, model: Model, events: Events, n_events: int) -> None:
        self._pool = pool
        self._whole = GlobalGains(pool, model, events, n_events)
        kernel = model.likeliest(events).kernel
        order = np.argsort(kernel, kind="stable")
        rows = np.vstack([events.points.T, np.ones(len(events)), events.weight])[:, order]
        ends = np.cumsum(np.bincount(kernel, minlength=len(model)))
        self._members = dict(enumerate(np.split(rows, ends, axis=1)[: len(model.faults)]))

    def __call__(self, pairs: np.ndarray, report: Callable[[], None]) -> np.ndarray:
        """Return the gain of each of (P, 2) pairs."""
        gains = np.empty(len(pairs))
        affine, peak = self._pool.trios(pairs)
        for p, (first, second) in enumerate(pairs.tolist()):
            report()
            rows = np.concatenate([self._members[first], self._members[second]], axis=1)
            one, a, b = log_gaussians(affine[p, None], peak[p, None], rows[None, :4])[0]
            gains[p] = (one - np.logaddexp(a, b)) @ rows[4] + kernel_penalty(max(len(one), 2))
        return gains

    def merge(self, first: int, second: int) -> tuple[int, float]:
        """Merge a pair. Return the new kernel's number and the fall in the whole mixture's BIC."""
        kernel, fall = self._whole.merge(first, second)
        self._members[kernel] = np.hstack([self._members.pop(first), self._members.pop(second)])
        return kernel, fall


def _log_density(model: Model, blocks: Blocks) -> np.ndarray:
    shares = Mixture(model.faults, model.backgrounds).shares(blocks)
    return np.concatenate([part.log_density for part in shares])
