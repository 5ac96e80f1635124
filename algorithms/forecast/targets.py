"""Which events a forecast is scored on, and what a user should know about them."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..catalog.catalog import Catalog
from ..catalog.mixtures import one_row_per_event
from ..errors import FaultNetError
from ..language import tr
from .volume import Volume


def above(mag: np.ndarray, min_mag: float | None) -> np.ndarray:
    """Tell which magnitudes reach a cut-off, also if they were stored in single precision."""
    return np.ones(len(mag), dtype=bool) if min_mag is None else mag >= min_mag - 1e-6


def select(
    targets: Catalog, volume: Volume, min_mag: float | None
) -> tuple[Catalog, dict[str, int]]:
    """Return the targets in the volume's frame, and how many were left out for each reason."""
    events = one_row_per_event(targets).in_frame(volume.frame)
    if not len(events):
        raise FaultNetError(tr("The target catalog has no events."))
    tests = {
        tr("outside the region"): volume.covers(events.hypocenters[:, :2]),
        tr("outside the depth range"): volume.contains(events.hypocenters),
    }
    if min_mag is not None:
        tests[tr("with no magnitude")] = np.isfinite(events.mag)
        tests[tr("below magnitude {mag:g}").format(mag=min_mag)] = above(events.mag, min_mag)
    kept, left_out = np.ones(len(events), dtype=bool), {}
    for reason, passed in tests.items():
        if (kept & ~passed).any():
            left_out[reason] = int((kept & ~passed).sum())
        kept &= passed
    if not kept.any():
        raise FaultNetError(
            tr(
                "No targets are left in the test volume ({reasons}). Check the extent, the depth "
                "range and the magnitude cut-offs."
            ).format(reasons="; ".join(f"{count:,} {why}" for why, count in left_out.items()))
        )
    return events.take(kept), left_out


def cautions(training: Catalog, targets: Catalog, volume: Volume) -> list[str]:
    """Return the reasons to doubt that the targets are a fair test."""
    notes = []
    past, timed = training.time[~np.isnat(training.time)], ~np.isnat(targets.time)
    if len(past) and timed.any():
        overlap = (targets.time[timed] >= past.min()) & (targets.time[timed] <= past.max())
        if overlap.any():
            notes.append(
                tr(
                    "{count:,} of the {total:,} targets overlap the training period, which ends "
                    "on {end}. The scores flatter any model that has seen them: use later targets."
                ).format(count=overlap.sum(), total=len(targets), end=past.max().astype("M8[D]"))
            )
    else:
        notes.append(
            tr("A catalog has no times, so the targets may overlap the training period unnoticed.")
        )
        gap = cKDTree(training.hypocenters, balanced_tree=False).query(targets.hypocenters)[0]
        repeated = int((gap < 1e-7 * volume.width_km).sum())
        if repeated:
            notes.append(
                tr("{count:,} targets have the very hypocenter of a training event.").format(
                    count=repeated
                )
            )
    if timed.mean() <= 0.5:
        notes.append(
            tr(
                "Most or all targets have no time, so the intervals resample runs of rows. They "
                "allow for aftershocks only if the rows are in order of time."
            )
        )
    if np.isfinite(targets.n_events).any():
        notes.append(
            tr("The targets are thinned or condensed. Each row is scored as one earthquake.")
        )
    return notes
