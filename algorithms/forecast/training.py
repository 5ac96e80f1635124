"""The training catalog made ready, and split in time so that a model can be tuned on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..catalog.catalog import Catalog
from ..catalog.mixtures import one_row_per_event
from ..errors import FaultNetError
from ..language import tr
from .volume import Volume

_HELD_OUT = 0.25
_LEAST_CHECKS, _MOST_CHECKS = 200, 1500


@dataclass(frozen=True, eq=False)
class Split:
    """A rehearsal of the forecast inside the training catalog."""

    past: Catalog
    checks: np.ndarray
    """(N, 3) later hypocenters in the volume, which stand in for the targets."""
    by_time: bool
    """False if the events had to be held out at random."""


def prepare(training: Catalog, volume: Volume) -> Catalog:
    """Return one row for each event that has any weight, in the volume's frame."""
    events = one_row_per_event(training)
    events = events.take(events.weight > 0).in_frame(volume.frame)
    inside = int(volume.contains(events.hypocenters).sum()) if len(events) else 0
    if inside < 2:
        raise FaultNetError(
            tr(
                "The volume holds {inside} of the {count:,} training events, too few to forecast "
                "from. Check the extent and the depth range, and that this is the right catalog."
            ).format(inside=inside, count=len(events))
        )
    return events


def split(events: Catalog, volume: Volume, min_mag: float | None, seed: int = 0) -> Split:
    """Hold out the last quarter of the period, or without times a random quarter of the events.

    The checks are those of `min_mag` or more; if they are few, the largest.
    """
    rng = np.random.default_rng(seed)
    inside = volume.contains(events.hypocenters)
    time = days(events)
    by_time = bool(np.isfinite(time[inside]).mean() > 0.5)
    if by_time:
        known = time[inside & np.isfinite(time)]
        start = known.max() - _HELD_OUT * np.ptp(known)
        # An aftershock sequence has few events in the last quarter of its period.
        start = min(start, np.quantile(known, 1 - min(_HELD_OUT, _LEAST_CHECKS / len(known))))
        later = time > max(start, np.quantile(known, 0.5))
        by_time = bool((later & inside).any())
    if not by_time:
        count = int(np.ceil(_HELD_OUT * inside.sum()))
        later = np.isin(np.arange(len(events)), rng.permutation(np.flatnonzero(inside))[:count])

    rows = rng.permutation(np.flatnonzero(later & inside))
    if min_mag is not None and np.isfinite(events.mag[rows]).any():
        mag = np.nan_to_num(events.mag[rows], nan=-np.inf)
        rows = rows[mag >= min(min_mag, np.sort(mag)[-min(_LEAST_CHECKS, len(mag))])]
    return Split(events.take(~later), events.hypocenters[np.sort(rows[:_MOST_CHECKS])], by_time)


def days(events: Catalog) -> np.ndarray:
    """Return (N,) days since 1970; NaN where the time is unknown."""
    return np.where(np.isnat(events.time), np.nan, events.time.astype(np.int64) / 86_400_000)
