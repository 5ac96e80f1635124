"""The synthetic test of Kamer (2015), section 5.3.2."""

import itertools

import numpy as np
from scipy.spatial.transform import Rotation

from faultnet.algorithms.catalog.catalog import Catalog
from faultnet.algorithms.condensation.condense import condense
from faultnet.algorithms.network.density import log_density
from faultnet.algorithms.network.network import Boxes, Gaussians, Network

TEMPLATES = {
    3.0: (2, 8),
    2.58: (2, 6),
    2.0: (2, 4),
    1.58: (2, 3),
    1.0: (2, 2),
    0.63: (3, 2),
    0: (2, 1),
}
"""For each dimension, into how many parts a side is cut, and how many of the cubes are filled."""
MEDIAN_SIGMA_KM = np.array([0.89, 0.39, 0.27])
REAL_SPREAD = 2.5
"""The thesis gives only medians. This is the spread of the NCSS errors, from their 10% and 90%."""


def fractal(rng, dimension, count):
    """Points of a 10 km cube. Each filled cube gets the template anew, in a random arrangement."""
    parts, filled = TEMPLATES[dimension]
    cubes = np.array(list(itertools.product(range(parts), repeat=3)))
    points, cell = np.zeros((count, 3)), np.zeros(count, dtype=int)
    for level in range(1, 13):
        arrangement = rng.random((cell.max() + 1, len(cubes))).argsort(axis=1)
        choice = rng.integers(filled, size=count)
        points += cubes[arrangement[cell, choice]] * 10 / parts**level
        cell = np.unique(cell * filled + choice, return_inverse=True)[1]
    return points


def mislocated(rng, true, spread=1.6):
    """Errors have the thesis's median axes, and sizes that scatter by the factor `spread`."""
    sigma = MEDIAN_SIGMA_KM * rng.lognormal(0, np.log(spread), (len(true), 1))
    root = Rotation.from_quat(rng.normal(size=(len(true), 4))).as_matrix() * sigma[:, None]
    moved = true + (root @ rng.normal(size=(len(true), 3, 1)))[:, :, 0]
    return Catalog(moved, covariance=root @ root.transpose(0, 2, 1))


def gain(dimension, count, seed=0, spread=REAL_SPREAD):
    """Equation 5-2: the log likelihood of a true location, condensed less uncondensed."""
    rng = np.random.default_rng(seed)
    true = fractal(rng, dimension, count)
    catalog = mislocated(rng, true, spread)

    def score(kernels):
        faults = Gaussians(kernels.weight / count, kernels.hypocenters, kernels.covariance)
        return log_density(Network(faults, Boxes.join([]), kernels.weight), true).mean()

    return score(condense(catalog).catalog) - score(catalog)
