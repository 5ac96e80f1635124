"""What a merger gains in BIC (Equation 3), by the global and by the local criterion."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..network.blocks import BLOCK, GROUP, Blocks
from ..network.density import (
    LOWEST_EXPONENT,
    Mixture,
    kernel_penalty,
    log_gaussians,
    quadratic_coefficients,
    quadratic_features,
)
from ..network.fitting import Events, Model
from ..network.network import Gaussians
from .pool import Mergers

NEGLIGIBLE = 7.0
"""A block counts in a gain unless all three kernels are provably below e⁻⁷ of the mixture."""

_TERMS_AT_ONCE = 250_000
"""Enough that threads spend their time in numpy, where they run side by side."""
_CALL = 300
"""Evaluating so many blocks for one pair takes as long as setting up one more product."""


@dataclass(frozen=True, eq=False)
class Trial:
    """One merger, worked out exactly but not yet made."""

    merger: Mergers
    gain: float
    """By the criterion."""
    fall: float
    """In the BIC of the whole mixture."""
    block: np.ndarray
    density: np.ndarray


class GlobalGains:
    """Gains over all events and all kernels. Only events near a pair change, so only they count."""

    def __init__(self, model: Model, events: Events, n_events: int) -> None:
        self._blocks = blocks = events.blocks
        self._penalty = kernel_penalty(n_events)
        self._background = np.exp(_log_density(Gaussians.join([]), model, blocks))
        log_density = _log_density(model.faults, model, blocks)
        self._density = np.exp(log_density)
        self._cutoff = log_density.min(axis=1) - NEGLIGIBLE

        # A kernel's log responsibility is a product of its coefficients with these features: the
        # ten of a quadratic, centred so that it keeps its digits, and the mixture's log density.
        self._from_centred = np.eye(4)
        self._from_centred[:3, 3] = events.points.mean(axis=0)
        centred = blocks.xyz1[:, :3].transpose(1, 0, 2) - self._from_centred[:3, 3, None, None]
        self._features = np.stack([*quadratic_features(centred), log_density], axis=1)
        self._least_rest = (self._background / self._density).astype(np.float32)
        self._weight = blocks.weight.astype(np.float32)

    def rank(self, mergers: Mergers, report: Callable[[], None]) -> np.ndarray:
        """Return the gain of each merger in single precision, which is several times faster."""
        if not len(mergers.pairs):
            return np.empty(0)
        blocks, near = self._near(mergers)
        maps = mergers.affine.reshape(-1, 3, 4) @ self._from_centred
        coefficients = np.full((len(maps), 11), -1.0)
        coefficients[:, :10] = quadratic_coefficients(maps, mergers.peak.ravel())
        coefficients = coefficients.reshape(-1, 3, 11)

        # Pairs of a like reach share one product over all their blocks.
        reach = near.sum(axis=1)
        gains = np.full(len(reach), self._penalty)
        left = np.arange(len(reach))
        while len(left):
            most = reach[left].max()
            alike = (reach[left] * 3 >= most) | (len(left) * most <= 2 * _CALL)
            now, left = left[alike], left[~alike]
            gains[now] += self._change(coefficients[now], blocks[near[now].any(axis=0)], report)
        return gains

    def trial(self, merger: Mergers) -> Trial:
        """Work out one merger in double precision."""
        blocks, near = self._near(merger)
        block = blocks[near[0]]
        xyz1 = self._blocks.xyz1[block].transpose(1, 0, 2).reshape(1, 4, -1)
        terms = log_gaussians(merger.affine, merger.peak, xyz1).reshape(3, -1, BLOCK)
        np.exp(np.maximum(terms, LOWEST_EXPONENT, out=terms), out=terms)
        before = self._density[block]
        # What is left without the pair is at least the background, whatever rounding says.
        after = np.maximum(before - terms[1] - terms[2], self._background[block]) + terms[0]
        gain = float((np.log(after / before) * self._blocks.weight[block]).sum()) + self._penalty
        return Trial(merger, gain, gain, block, after)

    def accept(self, trial: Trial) -> None:
        """Take note that the trial's merger is made."""
        log_density = np.log(trial.density)
        self._density[trial.block] = trial.density
        self._features[trial.block, 10] = log_density
        self._cutoff[trial.block] = log_density.min(axis=1) - NEGLIGIBLE
        self._least_rest[trial.block] = self._background[trial.block] / trial.density

    def _near(self, mergers: Mergers) -> tuple[np.ndarray, np.ndarray]:
        """Return M blocks, and (P, M) whether a pair's three kernels may matter in each."""
        maps, peaks = mergers.affine.reshape(-1, 3, 4), mergers.peak.reshape(-1, 1)
        blocks, bounds, cutoff = np.arange(len(self._blocks)), self._blocks.bounds, self._cutoff
        if len(blocks) > 6 * GROUP:
            most = (peaks - self._blocks.group_bounds.least_square(maps)).max(axis=0)
            groups = most >= np.minimum.reduceat(cutoff, self._blocks.group_starts)
            blocks = blocks[np.repeat(groups, GROUP)[: len(blocks)]]
            bounds, cutoff = bounds.take(blocks), cutoff[blocks]
        most = (peaks - bounds.least_square(maps)).reshape(len(mergers.peak), 3, len(blocks))
        return blocks, most.max(axis=1) >= cutoff

    def _change(
        self, coefficients: np.ndarray, blocks: np.ndarray, report: Callable[[], None]
    ) -> np.ndarray:
        """Return the change in log likelihood over `blocks` for (P, 3, 11) coefficients."""
        count = len(coefficients)
        rows = coefficients.transpose(1, 0, 2).reshape(-1, 11)
        # A new kernel is the second part of all its pairs, and is then evaluated once.
        if (rows[2 * count :] == rows[-1]).all():
            rows = rows[: 2 * count + 1]
        change = np.zeros(count)
        step = max(_TERMS_AT_ONCE // (len(rows) * BLOCK), 1)
        for start in range(0, len(blocks), step):
            report()
            part = blocks[start : start + step]
            # A product for each block: on one large product OpenBLAS would start threads.
            share = np.empty((len(rows), len(part), BLOCK))
            np.matmul(rows, self._features[part], out=share.transpose(1, 0, 2))
            share = np.exp(share.reshape(len(rows), -1), dtype=np.float32)
            ratio = share[count : 2 * count]
            np.subtract(1 - share[2 * count :], ratio, out=ratio)
            np.maximum(ratio, self._least_rest[part].ravel(), out=ratio)
            ratio += share[:count]
            change += np.einsum("pn,n->p", np.log(ratio, out=ratio), self._weight[part].ravel())
        return change


class LocalGains:
    """Gains of one kernel against two, on the events that are assigned to the pair alone."""

    def __init__(self, model: Model, events: Events, n_events: int) -> None:
        self._whole = GlobalGains(model, events, n_events)
        kernel = model.likeliest(events).kernel
        order = np.argsort(kernel, kind="stable")
        rows = np.vstack([events.points.T, np.ones(len(events)), events.weight])[:, order]
        ends = np.cumsum(np.bincount(kernel, minlength=len(model)))
        self._members = dict(enumerate(np.split(rows, ends, axis=1)[: len(model.faults)]))

    def rank(self, mergers: Mergers, report: Callable[[], None]) -> np.ndarray:
        """Return the gain of each merger."""
        gains = np.empty(len(mergers.pairs))
        for p, (first, second) in enumerate(mergers.pairs.tolist()):
            report()
            rows = np.concatenate([self._members[first], self._members[second]], axis=1)
            logs = log_gaussians(mergers.affine[p, None], mergers.peak[p, None], rows[None, :4])[0]
            change = ((logs[0] - np.logaddexp(logs[1], logs[2])) * rows[4]).sum()
            gains[p] = change + kernel_penalty(max(rows.shape[1], 2))
        return gains

    def trial(self, merger: Mergers) -> Trial:
        """Work out one merger."""
        return replace(self._whole.trial(merger), gain=self.rank(merger, lambda: None)[0])

    def accept(self, trial: Trial) -> None:
        """Take note that the trial's merger is made."""
        self._whole.accept(trial)
        gone, kept = trial.merger.pairs[0]
        self._members[kept] = np.hstack([self._members[kept], self._members.pop(gone)])


def _log_density(faults: Gaussians, model: Model, blocks: Blocks) -> np.ndarray:
    shares = Mixture(faults, model.backgrounds).shares(blocks)
    return np.concatenate([part.log_density for part in shares])
