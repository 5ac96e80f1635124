"""The synthetic of Ouillon and Sornette (2011, section 7.1 and Table 1)."""

from dataclasses import replace

import numpy as np

from faultnet.algorithms.catalog.catalog import Catalog
from faultnet.algorithms.network.planes import describe
from faultnet.algorithms.synthetic.faults import plane_axes, sample_planes

OFFSET_KM = 11.132
"""0.1° of longitude, as in Table 1. The text says 0.01°."""
CENTRES = np.array([[-OFFSET_KM, 0, 10], [OFFSET_KM, 0, 10], [0, 0, 10]])
STRIKES, DIPS = np.array([180, 180, 270]), np.array([90, 90, 90])
LENGTHS_KM, WIDTHS_KM, COUNTS = np.array([20, 20, 40]), np.array([10, 10, 10]), [100, 100, 200]
SIGMA_KM = 0.01 / np.sqrt(3)
"""Of an error that is uniform within ±10 m."""


def three_faults(seed=0):
    """Return a `Synthetic`: 400 events with errors, on two parallel faults and one across."""
    rng = np.random.default_rng(seed)
    planes = (CENTRES, STRIKES, DIPS, LENGTHS_KM, WIDTHS_KM, COUNTS)
    truth = sample_planes(*planes, thickness_km=4 * SIGMA_KM)
    points = sample_planes(*planes, thickness_km=0, seed=rng).catalog.hypocenters
    normals = plane_axes(STRIKES, DIPS)[truth.fault_id - 1, 2]
    points = points + normals * rng.uniform(-0.01, 0.01, (len(points), 1))
    covariance = np.tile(SIGMA_KM**2 * np.eye(3), (len(points), 1, 1))
    return replace(truth, catalog=Catalog(points, covariance=covariance))


def misfits(network):
    """Return (3, 4): for each true fault, how far off the network's nearest one is.

    The columns are strike and dip in degrees, and length and width as shares of the true ones.
    """
    k = np.linalg.norm(network.faults.mean - CENTRES[:, None], axis=2).argmin(axis=1)
    planes = describe(network)
    strike = (planes.strike[k] - STRIKES + 90) % 180 - 90
    sizes = [planes.length_km[k] / LENGTHS_KM - 1, planes.width_km[k] / WIDTHS_KM - 1]
    return np.abs(np.column_stack([strike, planes.dip[k] - DIPS, *sizes]))
