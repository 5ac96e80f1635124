"""Which events are complete: maximum curvature in the catalog, around each event, and in a cell.

Magnitudes are whole numbers here: bins counted from some reference.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..progress import Progress, silent

_NEIGHBOURS = 150
_OVERLAP = 4
"""About how many neighbourhoods hold each event."""
_SIGMAS = 3.0
_BATCH = 500


@dataclass(frozen=True)
class Rule:
    """Maximum curvature, which never goes below a floor that is already known."""

    correction: int
    """Bins to add to the fullest."""
    sharp: bool
    """Whether the catalog was cut where it is complete. It is then held to be so everywhere, except
    where small events are clearly lacking: the fullest bin of a few events is often not the first.
    """

    def raised(self, counts: np.ndarray, floor: int) -> np.ndarray:
        """Return the first complete bin, at least `floor`, of each of (K, bins) histograms."""
        first = np.maximum(counts.argmax(axis=1) + self.correction, floor)
        return np.where(_lacking(counts, floor, first), first, floor) if self.sharp else first


def catalog_rule(bins: np.ndarray, correction: int) -> tuple[Rule, int]:
    """Return the rule for a catalog, and its first complete bin. `bins` count from 0."""
    counts = np.bincount(bins)
    fullest = int(counts.argmax())
    first = fullest + correction
    # A cut may leave part of one bin below the fullest.
    cut = counts[: max(fullest - 1, 0)].sum() <= 0.001 * len(bins)
    sharp = cut and not _lacking(counts[None], fullest, np.array([max(first, fullest + 1)]))[0]
    return Rule(correction, bool(sharp)), fullest if sharp else first


def local_completeness(
    xy: np.ndarray,
    bins: np.ndarray,
    rule: Rule,
    floor: int,
    random: np.random.Generator,
    progress: Progress = silent,
) -> np.ndarray:
    """Return each event's first complete bin: the highest of the neighbourhoods that hold it.

    The nearest events of one in poorly recorded ground often lie in well recorded ground, where
    there are more. The neighbourhoods that reach it from its own side are not misled.
    """
    count = min(_NEIGHBOURS, len(xy))
    tree, size = cKDTree(xy), int(bins.max()) + 1
    first = np.full(len(xy), -1)
    centres = random.permutation(len(xy))
    planned = _OVERLAP * len(xy) // count
    batch = centres[: min(planned, _BATCH)]
    done = 0
    while len(batch):
        progress(min(done / planned, 1.0))
        near = tree.query(xy[batch], count)[1].reshape(len(batch), count)
        level = rule.raised(histograms(np.arange(len(batch))[:, None], bins[near], size), floor)
        np.maximum.at(first, near.ravel(), np.repeat(level, count))
        first[batch] = np.maximum(first[batch], level)  # Repeats may crowd out the centre itself.
        done += len(batch)
        batch = centres[done : min(planned, done + _BATCH)]
        if not len(batch):
            missed = centres[first[centres] < 0]
            batch = missed[: min(len(missed) // 20 + 1, _BATCH)]
    return first


def histograms(group: np.ndarray, bins: np.ndarray, size: int) -> np.ndarray:
    """Return (groups, size) counts."""
    groups = int(group.max()) + 1
    return np.bincount((group * size + bins).ravel(), minlength=groups * size).reshape(-1, size)


def tails(counts: np.ndarray, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the events of each histogram from its `first` bin up, and their summed excess."""
    excess = np.arange(counts.shape[1]) - first[:, None]
    kept = counts * (excess >= 0)
    return kept.sum(axis=1), (kept * excess).sum(axis=1)


def _lacking(counts: np.ndarray, floor: int, first: np.ndarray) -> np.ndarray:
    """Tell where the bins from `floor` to `first` hold fewer events than the law above predicts."""
    above, total = tails(counts, first)
    events = counts[:, floor:].sum(axis=1)
    ratio = (total + 0.5) / (total + above + 1)
    gap = first - floor
    share = ratio**gap
    # The variance of the count above, and that of the prediction through the fitted slope.
    variance = events * share * (1 - share)
    variance += (events * share * gap * (1 - ratio)) ** 2 / (ratio * np.maximum(above, 1))
    return above - events * share > _SIGMAS * np.sqrt(variance)
