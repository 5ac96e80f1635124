"""Confidence intervals of a mean over earthquakes, which come in clusters."""

from __future__ import annotations

import numpy as np

BLOCKS = 20
LEAST_BLOCKS = 5
_RESAMPLES = 4000


def time_blocks(days: np.ndarray) -> np.ndarray:
    """Number (N,) events by which of `BLOCKS` equal parts of their period they fall in.

    Events with no time are taken to be in order, and are cut into runs of equal length.
    """
    known = np.isfinite(days)
    if known.mean() <= 0.5 or not np.ptp(days[known]):
        return np.arange(len(days)) * BLOCKS // len(days)
    days = np.interp(np.arange(len(days)), np.flatnonzero(known), days[known])
    return np.minimum((days - days.min()) / np.ptp(days) * BLOCKS, BLOCKS - 1).astype(int)


def interval(values: np.ndarray, block: np.ndarray, seed: int = 0) -> tuple[float, float]:
    """Return the 95% interval of the mean, by resampling whole blocks; NaN if they are too few.

    It is the symmetric studentised bootstrap. Plain percentiles are too narrow when a few
    sequences hold most of the events.
    """
    block = np.unique(block, return_inverse=True)[1]
    count, total = np.bincount(block), np.bincount(block, values)
    if len(count) < LEAST_BLOCKS:
        return np.nan, np.nan
    mean, error = _mean_and_error(total, count)
    drawn = np.random.default_rng(seed).integers(len(count), size=(_RESAMPLES, len(count)))
    means, errors = _mean_and_error(total[drawn], count[drawn])
    half = error * np.quantile(
        np.abs(means - mean) / np.maximum(errors, 1e-6 * error + 1e-300), 0.95
    )
    return float(mean - half), float(mean + half)


def _mean_and_error(total: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean over events and its standard error, by leaving out each block in turn."""
    all_total, all_count = total.sum(axis=-1, keepdims=True), count.sum(axis=-1, keepdims=True)
    without = (all_total - total) / (all_count - count)
    return (all_total / all_count)[..., 0], np.sqrt((count.shape[-1] - 1) * without.var(axis=-1))
