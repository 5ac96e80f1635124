"""Samples of a location's probability density, and the Gaussian mixture that stands for them."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..optional import require
from ..progress import Progress, silent

MAX_COMPONENTS = 10
MAX_FITTED = 1000
"""The samples that choose a mixture, as in the thesis. BIC would grow it with their number."""

_STARTS = 3
_PATIENCE = 2
_FEWEST_PER_COMPONENT = 20
_MAX_SAMPLES = 10**7


@dataclass(frozen=True, eq=False)
class Mixture:
    """K Gaussians, the heaviest first: (K,) weights, (K, 3) means and (K, 3, 3) covariances."""

    weights: np.ndarray
    means: np.ndarray
    covariances: np.ndarray


def read_samples(path: Path) -> np.ndarray | None:
    """Return the (N, 3) points of a NonLinLoc `.scat` file; None if it is damaged.

    It has a 16-byte header that starts with N, then x, y, z and density as 32-bit floats, in the
    byte order of the computer that wrote it.
    """
    try:
        count, rest = divmod(path.stat().st_size - 16, 16)
        if rest or not _FEWEST_PER_COMPONENT <= count <= _MAX_SAMPLES:
            return None
        content = path.read_bytes()
    except OSError:
        return None
    for order in "<>":
        if np.frombuffer(content, f"{order}i4", 1)[0] == count:
            points = np.frombuffer(content, f"{order}f4", offset=16).reshape(-1, 4)[:, :3]
            usable = np.isfinite(points).all() and np.ptp(points, axis=0).any()
            return points.astype(float) if usable else None
    return None


def fit_mixture(samples: np.ndarray, seed: int, progress: Progress = silent) -> Mixture:
    """Return the mixture with the best BIC for (N, 3) samples (Kamer 2015, section 6.4).

    Components are added until two sizes in a row do worse than the best so far.
    """
    mixtures = require("sklearn.mixture")
    random = np.random.default_rng(seed)
    # In units of the cloud's size, scikit-learn's variance floor suits a mine as well as a region.
    centre, size = samples.mean(axis=0), np.sqrt(samples.var(axis=0).mean())
    points = (samples - centre) / size
    chosen = points[random.permutation(len(points))[:MAX_FITTED]]
    largest = max(1, min(MAX_COMPONENTS, len(chosen) // _FEWEST_PER_COMPONENT))
    fits, scores = [], []
    # On so few points threads cost more than they save. threadpoolctl comes with scikit-learn.
    with require("threadpoolctl").threadpool_limits(1), warnings.catch_warnings():
        # A start that has not converged is still a mixture, and BIC judges it.
        warnings.simplefilter("ignore", require("sklearn.exceptions").ConvergenceWarning)
        for count in range(1, largest + 1):
            progress((count - 1) / largest)
            fit = mixtures.GaussianMixture(
                count, n_init=_STARTS if count > 1 else 1, random_state=random.integers(2**31)
            ).fit(chosen)
            fits.append(fit)
            scores.append(fit.bic(chosen))
            if count - 1 - np.argmin(scores) >= _PATIENCE:
                break
        # One more step on all samples gives the mixture their mean and covariance.
        best = fits[int(np.argmin(scores))].set_params(warm_start=True, max_iter=1).fit(points)
    order = np.argsort(-best.weights_)
    return Mixture(
        best.weights_[order], centre + size * best.means_[order], size**2 * best.covariances_[order]
    )
