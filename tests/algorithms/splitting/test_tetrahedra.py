import numpy as np
import pytest
from scipy.spatial import ConvexHull

from faultnet.algorithms import Catalog, FaultNetError, synthetic_catalog
from faultnet.algorithms.splitting import tetrahedra as module
from faultnet.algorithms.splitting.tetrahedra import separate_background, tetrahedra
from faultnet.algorithms.synthetic.faults import sample_planes
from faultnet.tests.algorithms.three_faults import three_faults


def scattered(count=4000):
    return np.random.default_rng(0).uniform(0, [40, 30, 15], (count, 3))


def test_volumes_equal_those_of_the_hulls_of_sorted_neighbours(monkeypatch):
    monkeypatch.setattr(module, "_CHUNK", 16)
    points = scattered(60)
    nearest = np.linalg.norm(points - points[:, None], axis=2).argsort(axis=1)[:, :4]
    corners, volume = tetrahedra(points)
    np.testing.assert_array_equal(corners, nearest)
    np.testing.assert_allclose(volume, [ConvexHull(points[four]).volume for four in nearest])


@pytest.mark.parametrize("seed", range(3))
def test_events_on_thin_faults_are_kept_and_the_background_is_not(seed):
    assert separate_background(three_faults(seed).catalog).clustered.mean() >= 0.9
    truth = synthetic_catalog(seed=seed, noise=0.2)
    result = separate_background(truth.catalog)
    assert result.clustered[truth.fault_id > 0].mean() >= 0.9
    assert result.clustered[truth.fault_id == 0].mean() < 0.15
    assert result.notes == []


def test_a_lone_vertical_fault_is_not_its_own_random_catalog():
    fault = sample_planes([0, 0, 8], 30, 90, 20, 10, 400, thickness_km=0.02)
    assert separate_background(fault.catalog).clustered.mean() >= 0.9


POINTS = scattered()
RANDOM = {
    "uniform": POINTS,
    "in metres": POINTS / 1000,
    "an oblique strip": POINTS @ np.array([[1, 1, 0], [-0.3, 0.3, 0], [0, 0, 1]]),
    "mostly shallow": POINTS ** [1, 1, 2] / [1, 1, 15],
    "whole km of depth": np.column_stack([POINTS[:, :2], POINTS[:, 2].round()]),
    "half at a fixed depth": np.vstack([POINTS[:2000], POINTS[2000:] * [1, 1, 0] + [0, 0, 5]]),
    "on a grid": POINTS.round(),
    "each four times": np.repeat(POINTS, 4, axis=0),
}


@pytest.mark.parametrize("name", RANDOM)
def test_a_random_catalog_passes_at_the_stated_rate(name):
    result = separate_background(Catalog(RANDOM[name]))
    assert 0.11 < result.chance < 0.15
    assert result.clustered.mean() == pytest.approx(result.chance, abs=0.04)
    assert "by chance" in result.notes[0]


def test_the_order_of_rows_changes_nothing_and_repeats_share_a_result():
    once = separate_background(Catalog(POINTS), seed=3)
    twice = separate_background(Catalog(np.vstack([POINTS[::-1], POINTS])), seed=3)
    np.testing.assert_array_equal(twice.clustered, [*once.clustered[::-1], *once.clustered])
    assert (once.n_repeats, twice.n_repeats) == (0, len(POINTS))


def test_the_parts_of_a_location_are_one_event():
    count = len(POINTS)
    parts = Catalog(
        np.vstack([POINTS + 0.001, POINTS]),
        event_id=np.tile(np.arange(count).astype(str), 2),
        weight=np.repeat([0.3, 0.7], count),
    )
    result, whole = separate_background(parts), separate_background(Catalog(POINTS))
    np.testing.assert_array_equal(result.clustered, np.tile(whole.clustered, 2))
    assert (result.n_events, result.n_clustered) == (count, whole.clustered.sum())


def test_a_far_stray_is_pointed_out():
    result = separate_background(Catalog(np.vstack([POINTS, [5000, 0, 5]])))
    assert "farthest events" in result.notes[0]


def test_the_quantile():
    strict, loose = (separate_background(Catalog(POINTS), quantile=q) for q in (0.01, 0.2))
    assert strict.chance < 0.04 and loose.chance > 0.35
    with pytest.raises(FaultNetError, match="quantile"):
        separate_background(Catalog(POINTS), quantile=5)
