import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from faultnet.algorithms.aclud.rectangles import Rectangles


def random_planes(rng, count):
    axes = Rotation.from_rotvec(rng.normal(0, 2, (count, 3))).as_matrix()
    half_sides = rng.uniform(2, 6, (count, 3)) * [0, 1, 1]
    return Rectangles(rng.normal([4000, 500, 0], 12, (count, 3)), axes, half_sides)


def squared_distance(planes, k, points):
    """To the nearest point of the rectangle."""
    local = (points - planes.centre[k]) @ planes.axes[k].T
    return ((local - np.clip(local, -planes.half_sides[k], planes.half_sides[k])) ** 2).sum(axis=-1)


def by_sector(planes, k, point, error):
    """Equation 4 over the face, 5 beside an edge and 6 off a corner."""
    outside = np.abs(planes.axes[k] @ (point - planes.centre[k])) > planes.half_sides[k]
    axes = [planes.axes[k, 0], *planes.axes[k, 1:][outside[1:]]]
    return squared_distance(planes, k, point) + sum(axis @ error @ axis for axis in axes)


@pytest.mark.parametrize("sector", list(itertools.product((-1, 0, 1), repeat=2)), ids=str)
def test_the_expected_distance_is_that_of_monte_carlo_in_all_nine_sectors(sector):
    rng = np.random.default_rng(0)
    plane, factor = random_planes(rng, 1), rng.normal(0, 0.25, (3, 3))
    error = factor @ factor.T
    local = np.array([0.2, *sector]) * (plane.half_sides[0] + 1.5)
    point = plane.centre + local @ plane.axes[0]
    draws = rng.standard_normal((200_000, 3)) @ factor.T
    sampled = squared_distance(plane, 0, point + np.vstack([draws, -draws])).mean()
    # Compare what the error adds, which the distance itself would hide.
    exact = squared_distance(plane, 0, point)
    assert plane.nearest(point, error[None])[1] - exact == pytest.approx(sampled - exact, rel=0.02)


@pytest.mark.parametrize("with_errors", [True, False])
def test_the_nearest_plane_is_that_of_a_plain_loop(monkeypatch, with_errors):
    monkeypatch.setattr("faultnet.algorithms.aclud.rectangles._PAIRS_AT_ONCE", 500)
    rng = np.random.default_rng(1)
    planes, factor = random_planes(rng, 12), rng.normal(0, 1, (300, 3, 3))
    points = planes.centre[rng.integers(12, size=300)] + rng.normal(0, 5, (300, 3))
    errors = factor @ factor.transpose(0, 2, 1) * with_errors
    slow = np.array(
        [[by_sector(planes, k, *event) for k in range(12)] for event in zip(points, errors)]
    )
    plane, distance = planes.nearest(points, errors if with_errors else None)
    np.testing.assert_array_equal(plane, slow.argmin(axis=1))
    np.testing.assert_allclose(distance, slow.min(axis=1), rtol=1e-4, atol=1e-5)
