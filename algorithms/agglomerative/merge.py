"""Step iv: merge the pair that gains most, until none gains."""

from __future__ import annotations

import heapq

import numpy as np

from ..network.blocks import BLOCK, Blocks
from ..network.fitting import Events, Model
from ..progress import Progress
from .gains import GlobalGains, LocalGains
from .pool import Mergers, Pool

CRITERIA: dict[str, type[GlobalGains | LocalGains]] = {"global": GlobalGains, "local": LocalGains}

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

    A merger changes the global gains of the pairs around it a little. They wait in a heap under
    their old gain, and are scored again when they reach its top, so a merger is always made on its
    true gain. When none is left, the pairs that were turned down get another look.
    """
    if len(model.faults) < 2:
        return model, []
    pool = Pool(model.faults)
    gains = CRITERIA[criterion](model, events, n_events)
    falls: list[float] = []
    heap: list[tuple[float, int, int, int, Mergers]] = []
    declined: list[np.ndarray] = []

    def report() -> None:
        progress(len(falls) / len(model.faults))

    def score(pairs: np.ndarray) -> None:
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            mergers = pool.mergers(pairs[start : start + _PAIRS_AT_ONCE])
            gain = gains.rank(mergers, report)
            declined.append(mergers.pairs[gain <= 0])
            for p, (value, pair) in enumerate(zip(gain.tolist(), mergers.pairs.tolist())):
                if value > 0:
                    heapq.heappush(heap, (-value, pair[0], pair[1], p, mergers))

    def runner_up() -> float:
        while heap and not (pool.alive[heap[0][1]] and pool.alive[heap[0][2]]):
            heapq.heappop(heap)
        return -heap[0][0] if heap else 0.0

    # Neighbours are scored together, as they share their events.
    kernels = Blocks(model.faults.mean).event.ravel()[: len(model.faults)]
    for some in np.split(kernels, range(BLOCK, len(kernels), BLOCK)):
        pairs = pool.overlapping(some)
        score(pairs if settled is None else pairs[settled[pairs[:, 0]] != settled[pairs[:, 1]]])

    while True:
        made = len(falls)
        while runner_up():
            report()
            _, first, second, p, mergers = heapq.heappop(heap)
            trial = gains.trial(mergers.one(p))
            if trial.gain <= 0:
                declined.append(trial.merger.pairs)
            elif trial.gain < runner_up():
                heapq.heappush(heap, (-trial.gain, first, second, p, mergers))
            else:
                kernel = pool.merge(trial.merger)
                gains.accept(trial, kernel)
                falls.append(trial.fall)
                score(pool.overlapping(np.array([kernel])))
        if len(falls) == made or criterion == "local":
            return Model(pool.faults(), model.backgrounds), falls
        pairs = np.concatenate(declined)
        declined.clear()
        score(pairs[pool.alive[pairs].all(axis=1)])
