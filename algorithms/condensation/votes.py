"""Samples each location density, and counts which kernel is the likeliest for the samples."""

from __future__ import annotations

import functools
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ..network.blocks import Blocks
from ..parallel import run_tasks
from ..progress import Progress, span
from .sampling import standard_samples
from .winners import Rivals, Rules, winners

_SAMPLES_IN_A_TASK = 1_000_000


@dataclass(frozen=True, eq=False)
class Sources:
    """N location densities."""

    mean: np.ndarray
    root: np.ndarray
    """(N, 3, 3) rows: the principal axes, each as long as its σ."""
    shift: np.ndarray
    """(N, 3) for `standard_samples`."""
    rules: Rules | None
    """For each source; `to_beat` is its own peak: it keeps what no rival explains better."""

    def take(self, which: np.ndarray) -> Sources:
        rules = self.rules and self.rules.take(which)
        return Sources(self.mean[which], self.root[which], self.shift[which], rules)


def vote(
    sources: Sources, rivals: Rivals, samples: int, executor: Executor | None, progress: Progress
) -> csr_matrix:
    """Return (N, K) how many of each source's samples each rival wins."""
    count = len(sources.mean)
    order = Blocks(sources.mean).event.ravel()[:count]
    chunks = np.array_split(order, min(1 + count * samples // _SAMPLES_IN_A_TASK, count))
    task = functools.partial(_vote, rivals=rivals, samples=samples)
    counts = run_tasks(task, [sources.take(chunk) for chunk in chunks], executor, progress)
    return vstack(counts, format="csr")[np.argsort(order)]


def _vote(sources: Sources, progress: Progress, *, rivals: Rivals, samples: int) -> csr_matrix:
    standard = standard_samples(sources.shift, samples)
    progress(0.1)
    points = (sources.mean[:, None] + standard @ sources.root).reshape(-1, 3)
    source = np.repeat(np.arange(len(sources.mean)), samples)
    rules = sources.rules and sources.rules.take(source)
    if rules is not None:
        rules.to_beat[:] -= np.einsum("nsa,nsa->ns", standard, standard).ravel() / 2
    winner = winners(points, rivals, rules, span(progress, 0.2, 1))
    won = winner >= 0
    ones = np.ones(np.count_nonzero(won), dtype=np.int32)
    counts = csr_matrix((ones, (source[won], winner[won])), (len(sources.mean), len(rivals.peak)))
    return counts.copy()  # Summing repeats leaves the arrays at their full length.
