"""Step iv: merge the pair that gains most, until none gains."""

from __future__ import annotations

import heapq

import numpy as np

from ..network.fitting import Events, Model
from ..progress import Progress
from .gains import GlobalGains, LocalGains
from .pool import Pool

CRITERIA: dict[str, type[GlobalGains | LocalGains]] = {"global": GlobalGains, "local": LocalGains}

_RECHECKED = 3
"""How many of the best waiting pairs are scored again beside a new kernel's pairs."""


def merge(
    model: Model, events: Events, criterion: str, n_events: int, progress: Progress
) -> tuple[Model, list[float]]:
    """Return the merged model, and the fall in BIC at each merger.

    `n_events` is the N of the penalty: the whole catalog's, also when `events` are a subset.

    A merger changes the global gains of the pairs around it a little. They wait in a heap under
    their old gain, and are scored again when they reach its top, so a merger is always made on its
    true gain. When none is left, the pairs that were turned down get another look.
    """
    pool = Pool(model.faults)
    gains = CRITERIA[criterion](pool, model, events, n_events)
    falls: list[float] = []
    heap: list[tuple[float, int, int, int]] = []
    declined: list[tuple[float, int, int, int]] = []

    def report() -> None:
        progress(len(falls) / max(len(model.faults), 1))

    def score(pairs: list[tuple[int, int]]) -> None:
        for gain, (a, b) in zip(gains(np.array(pairs).reshape(-1, 2), report).tolist(), pairs):
            if gain > 0:
                heapq.heappush(heap, (-gain, a, b, len(falls)))
            else:
                declined.append((-gain, a, b, len(falls)))

    def is_alive(entry: tuple[float, int, int, int]) -> bool:
        return bool(pool.alive[entry[1]] and pool.alive[entry[2]])

    def is_current(entry: tuple[float, int, int, int]) -> bool:
        return criterion == "local" or entry[3] == len(falls)

    def outdated_best() -> list[tuple[int, int]]:
        pairs: list[tuple[int, int]] = []
        while heap and len(pairs) < _RECHECKED:
            if is_alive(heap[0]):
                if is_current(heap[0]):
                    break
                pairs.append(heap[0][1:3])
            heapq.heappop(heap)
        return pairs

    waiting = []
    for kernel in range(len(model.faults)):
        report()
        waiting += pool.overlapping(kernel)
    while waiting:
        score(waiting)
        waiting = outdated_best()
        while heap and not waiting:
            kernel, fall = gains.merge(*heapq.heappop(heap)[1:3])
            falls.append(fall)
            waiting = pool.overlapping(kernel) + outdated_best()
        if not waiting:
            waiting = [e[1:3] for e in declined if is_alive(e) and not is_current(e)]
            declined[:] = [e for e in declined if is_alive(e) and is_current(e)]
    return Model(pool.faults(), model.backgrounds), falls
