"""Step iv: merge the pair that gains most, until none gains.

The paper scores every pair again after each merger. Most scores hardly change, so here pairs wait
in a heap under their last score. The top one is worked out exactly, and merges only if it still
gains and still leads. When the heap is empty, the pairs around the mergers are scored afresh.
"""

from __future__ import annotations

import heapq

import numpy as np

from ..network.blocks import BLOCK, Blocks
from ..network.density import kernel_penalty
from ..network.fitting import Events, Model
from ..progress import Progress
from .gains import GlobalGains, LocalGains
from .pool import Pool

CRITERIA: dict[str, type[GlobalGains | LocalGains]] = {"global": GlobalGains, "local": LocalGains}

DRIFT = 0.4
MOST_DRIFT = 1.2
DRIFT_PER_PAIR = 0.015
"""A kernel's pairs are scored afresh when it has changed (see `Pool.merge`) by `DRIFT`, or by more
if it has many pairs.

A large kernel that takes in hundreds of small ones would otherwise cost their number squared.
"""
TIE = 1.0
"""Nats. A pair this close to the lead merges at once."""
HOPELESS = 6.0
"""A pair is not scored if its shapes alone cost this many times what a merger saves."""
_PAIRS_AT_ONCE = 64


def merge(
    model: Model,
    events: Events,
    criterion: str,
    n_events: int,
    progress: Progress,
    settled: np.ndarray | None = None,
) -> tuple[Model, list[float]]:
    """Return the merged model, and the fall in BIC at each merger.

    `n_events` is the N of the penalty: the whole catalog's, also when `events` are a subset.
    Faults with the same label in `settled` have been tried against each other already.
    """
    count = len(model.faults)
    if count < 2:
        return model, []
    gains = CRITERIA[criterion](model, events, n_events)
    hopeless = HOPELESS * kernel_penalty(n_events) / events.weight.sum()
    merging = _Merging(model, gains, hopeless, progress)
    pool = merging.pool
    # Neighbours are scored together, as they share their events.
    order = Blocks(model.faults.mean).event.ravel()[:count]
    label = np.arange(count) if settled is None else settled.copy()
    due = np.ones(count, dtype=bool)
    while due.any():
        for kernels in _batches(order[due[order]]):
            pairs = pool.overlapping(kernels)
            other, own = pairs.T
            merging.score(pairs[((other < own) | ~due[other]) & (label[other] != label[own])])
        changed = merging.drain()
        label[changed] = -1 - changed
        due[:] = False
        due[changed] = True
        for kernels in _batches(changed):
            due[pool.overlapping(kernels)] = True
    return Model(pool.faults(), model.backgrounds), merging.falls


def _batches(kernels: np.ndarray) -> list[np.ndarray]:
    return [kernels[start : start + BLOCK] for start in range(0, len(kernels), BLOCK)]


class _Merging:
    """The heap of pairs that gained when they were last scored."""

    def __init__(
        self, model: Model, gains: GlobalGains | LocalGains, hopeless: float, progress: Progress
    ) -> None:
        self.pool = Pool(model.faults)
        self.falls: list[float] = []
        self._gains, self._hopeless, self._progress = gains, hopeless, progress
        self._heap: list[tuple[float, int, int, int]] = []
        self._leeway = [DRIFT] * len(model.faults)
        self._void_before = [0.0] * len(model.faults)
        """For each kernel, the step before which its entries in the heap no longer count."""

    def score(self, pairs: np.ndarray) -> None:
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            self._report()
            mergers = self.pool.mergers(pairs[start : start + _PAIRS_AT_ONCE])
            if mergers.loss.max() > self._hopeless:
                mergers = mergers.take(mergers.loss <= self._hopeless)
            gains = self._gains.rank(mergers, self._report)
            for gain, (first, second) in zip(gains.tolist(), mergers.pairs.tolist()):
                self._push(gain, first, second)

    def drain(self) -> np.ndarray:
        """Merge until the heap is empty. Return the kernels that grew."""
        grew = np.zeros(len(self._leeway), dtype=bool)
        while self._best() > 0:
            self._report()
            gone, kept = sorted(heapq.heappop(self._heap)[1:3], key=self.pool.weight.__getitem__)
            trial = self._gains.trial(self.pool.mergers(np.array([[gone, kept]])))
            if trial.gain <= 0 or trial.gain < self._best() - TIE:
                self._push(trial.gain, gone, kept)
                continue
            self._gains.accept(trial)
            self.falls.append(trial.fall)
            grew[kept] = True
            self._void_before[gone] = np.inf
            self._leeway[kept] -= self.pool.merge(trial.merger)
            if self._leeway[kept] < 0:
                pairs = self.pool.overlapping(np.array([kept]))
                self._leeway[kept] = min(max(DRIFT, DRIFT_PER_PAIR * len(pairs)), MOST_DRIFT)
                self._void_before[kept] = len(self.falls)
                self.score(pairs)
        return np.flatnonzero(grew & self.pool.alive)

    def _push(self, gain: float, first: int, second: int) -> None:
        if gain > 0:
            heapq.heappush(self._heap, (-gain, first, second, len(self.falls)))

    def _best(self) -> float:
        """Return the highest waiting score, or 0."""
        while self._heap:
            loss, first, second, step = self._heap[0]
            if step >= self._void_before[first] and step >= self._void_before[second]:
                return -loss
            heapq.heappop(self._heap)
        return 0.0

    def _report(self) -> None:
        self._progress(len(self.falls) / len(self._leeway))
