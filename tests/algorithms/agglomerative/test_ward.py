import itertools

import numpy as np
import pytest
from scipy.cluster import hierarchy

from faultnet.algorithms.agglomerative.atomize import holding_capacity
from faultnet.algorithms.agglomerative.ward import cut, subtrees, ward_tree
from faultnet.tests.algorithms.scenes import three_faults


def clumps(rng):
    """Clusters of very different sizes and spreads, and far strays."""
    parts = [
        rng.normal(rng.uniform(0, 100, 3), 10 ** rng.uniform(-3, 1), (rng.integers(1, 300), 3))
        for _ in range(12)
    ]
    return np.vstack([*parts, rng.uniform(-2000, 2000, (10, 3))])


@pytest.mark.parametrize("seed", range(6))
def test_tree_is_scipys(seed):
    points = clumps(np.random.default_rng(seed))
    ours, theirs = ward_tree(points), hierarchy.linkage(points, "ward")
    np.testing.assert_array_equal(ours[:, [0, 1, 3]], theirs[:, [0, 1, 3]])
    np.testing.assert_allclose(ours[:, 2], theirs[:, 2], rtol=1e-8)


def test_repeats_give_scipys_heights():
    rng = np.random.default_rng(1)
    points = rng.normal(size=(200, 3))[rng.integers(0, 200, 600)]
    tree = ward_tree(points)
    assert hierarchy.is_valid_linkage(tree)
    np.testing.assert_allclose(tree[:, 2], hierarchy.linkage(points, "ward")[:, 2], atol=1e-9)


def test_every_merge_on_a_lattice_is_a_cheapest_one():
    points = np.array(list(itertools.product(range(5), range(4), range(3))), dtype=float)
    clusters = {i: [i] for i in range(len(points))}

    def height(a, b):
        a, b = points[clusters[a]], points[clusters[b]]
        return np.sqrt(2 / (1 / len(a) + 1 / len(b))) * np.linalg.norm(a.mean(0) - b.mean(0))

    for row, (a, b, recorded, _) in enumerate(ward_tree(points)):
        least = min(itertools.starmap(height, itertools.combinations(clusters, 2)))
        assert height(a, b) == pytest.approx(least) == recorded
        clusters[len(points) + row] = clusters.pop(a) + clusters.pop(b)


def test_evenly_spaced_points_take_few_rounds():
    reports = []
    ward_tree(np.arange(4096.0)[:, None] * [1, 0, 0], reports.append)
    assert len(set(reports)) < 100


def test_subtrees_are_the_trees_of_their_points():
    points = clumps(np.random.default_rng(7))
    parts = subtrees(ward_tree(points), 12)
    labels = hierarchy.fcluster(hierarchy.linkage(points, "ward"), 12, "maxclust")
    assert sorted(m.tolist() for m, _ in parts) == sorted(
        np.flatnonzero(labels == label).tolist() for label in set(labels)
    )
    for members, tree in parts:
        np.testing.assert_allclose(tree, ward_tree(points[members]), rtol=1e-8)


def test_holding_capacity_counts_clusters_of_four_at_each_cut():
    tree = ward_tree(three_faults(count=40).catalog.hypocenters)
    counted = [(np.bincount(level) >= 4).sum() for level in hierarchy.cut_tree(tree).T]
    assert holding_capacity(tree).tolist() == counted
    assert len(set(cut(tree, np.arange(len(tree)) < 100))) == len(tree) + 1 - 100
