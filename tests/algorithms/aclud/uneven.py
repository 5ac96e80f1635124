"""A network whose middle is finely built and well located, and whose ends are neither."""

from dataclasses import replace

import numpy as np

from faultnet.algorithms.catalog.catalog import Catalog
from faultnet.algorithms.network.planes import describe
from faultnet.algorithms.synthetic.faults import sample_planes

# Centre x and y, strike, dip, length and events. All are 8 km wide, about a depth of 8 km.
PLANES = np.array(
    [
        [0, -36, 10, 85, 24, 350],
        [2, 36, 340, 80, 24, 350],
        [-1.5, -6, 0, 90, 9, 100],
        [0, -5, 0, 90, 9, 100],
        [1.5, -4, 0, 90, 9, 100],
        [-1, 6, 345, 85, 9, 100],
        [1, 6, 15, 85, 9, 100],
    ]
)


def uneven_errors(seed=0):
    """Horizontal errors grow from 0.1 km in the middle to 1 km at the ends; vertical are 1.5×."""
    rng = np.random.default_rng(seed)
    x, y, strike, dip, length_km, count = PLANES.T
    centre = np.column_stack([x, y, np.full(len(x), 8)])
    truth = sample_planes(
        centre, strike, dip, length_km, 8, count.astype(int), seed=rng, thickness_km=0.004
    )
    points = truth.catalog.hypocenters
    sigma = np.interp(np.abs(points[:, 1]), [12, 40], [0.1, 1]) * rng.lognormal(0, 0.2, len(points))
    sigma = sigma[:, None] * [1, 1, 1.5]
    catalog = Catalog(rng.normal(points, sigma), covariance=sigma[:, :, None] ** 2 * np.eye(3))
    return replace(truth, catalog=catalog)


def recovered(truth, network):
    """Count the true planes that one fault matches: within 10°, and 25% in place and in length.

    A fault stands for one true plane at most, its nearest.
    """
    true, found = describe(truth), describe(network)
    apart = np.linalg.norm(truth.faults.mean[:, None] - network.faults.mean, axis=2)
    length_km = true.length_km[:, None]
    matches = (apart == apart.min(axis=0)) & (apart < 0.25 * length_km)
    matches &= np.abs(true.normal @ found.normal.T) > np.cos(np.radians(10))
    matches &= np.abs(found.length_km / length_km - 1) < 0.25
    return int(matches.any(axis=1).sum())
