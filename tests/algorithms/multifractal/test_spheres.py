import itertools

import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from faultnet.algorithms.multifractal.curves import log_mean_radius
from faultnet.algorithms.multifractal.dimensions import log_mass
from faultnet.algorithms.multifractal.ranges import best_divisions, line_misfits
from faultnet.algorithms.multifractal.spheres import covers, overlaps, pivot_radii


@pytest.mark.parametrize("axes", [2, 3])
def test_pivots_are_the_points_nearest_to_their_barycenters(axes):
    points, masses = np.random.default_rng(0).normal(size=(600, axes)) ** 3, np.array([2, 9, 40])
    expected = np.full((3, 600), np.nan)
    for row, distance in enumerate(cdist(points, points)):
        for i, mass in enumerate(masses):
            inside = np.argsort(distance)[: mass + 1]
            if np.linalg.norm(points - points[inside].mean(axis=0), axis=1).argmin() == row:
                expected[i, row] = distance[inside[-1]]
    assert np.isfinite(expected).any(axis=1).all()
    np.testing.assert_allclose(pivot_radii(cKDTree(points), np.arange(600), masses), expected)


def test_a_cover_is_that_of_placing_one_sphere_at_a_time():
    rng = np.random.default_rng(1)
    centres, radii = rng.random((500, 3)), 0.04 * rng.lognormal(size=500)
    order, distance, placed = rng.permutation(500), cdist(centres, centres), []
    for i in order:
        if all(distance[i, j] >= 0.8660254 * (radii[i] + radii[j]) for j in placed):
            placed.append(i)
    assert 20 < len(placed) < 400
    assert list(covers(overlaps(centres, radii), [order, order])) == [placed, placed]


def test_mean_radii_are_power_means_and_do_not_overflow():
    means = log_mean_radius(np.array([1.0, 4.0]), np.array([-1, 0, 1]))
    assert np.exp(means) == pytest.approx([2.5, 2, 1.6])
    means = log_mean_radius(np.array([1e-12, 1e12]), np.array([-40, 40]))
    assert np.exp(means) == pytest.approx([1e12, 1e-12], rel=0.02, abs=0)


@pytest.mark.parametrize("q", [-2, 0, 1, 3])
def test_the_abscissa_is_the_moment_of_a_gamma_distribution(q):
    measure = np.random.default_rng(2).gamma(8, size=200_000)
    expected = log_mean_radius(measure, np.array([q - 1]))
    assert log_mass(np.array([8.0]), q) == pytest.approx(expected, abs=0.01)


def test_divisions_are_the_best_of_all():
    rng = np.random.default_rng(3)
    x, y, weight = np.arange(12.0), rng.normal(size=12).cumsum(), rng.uniform(1, 3, 12)

    def misfit(first, last):
        part = slice(first, last + 1)
        line = np.polyfit(x[part], y[part], 1, w=np.sqrt(weight[part]))
        return weight[part] @ (np.polyval(line, x[part]) - y[part]) ** 2

    found = best_divisions(line_misfits(x, y, weight), 3)
    for breaks in range(3):
        every = [[0, *inner, 11] for inner in itertools.combinations(range(1, 11), breaks)]
        total, ends = min((sum(map(misfit, ends, ends[1:])), ends) for ends in every)
        assert found[breaks] == (pytest.approx(total), ends)
