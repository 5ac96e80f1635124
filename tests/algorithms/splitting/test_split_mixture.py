import itertools
import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from faultnet.algorithms import Catalog, FaultNetError, log_density
from faultnet.algorithms.errors import Cancelled
from faultnet.algorithms.network.fitting import Model, expectation_maximisation
from faultnet.algorithms.network.network import Boxes, Gaussians
from faultnet.algorithms.network.planes import describe
from faultnet.algorithms.network.preparation import prepare
from faultnet.algorithms.splitting import growth
from faultnet.algorithms.splitting.split_mixture import split_mixture
from faultnet.algorithms.splitting.validation import Curves, draw
from faultnet.tests.algorithms import scenes
from faultnet.tests.algorithms.three_faults import misfits, three_faults

CATALOG = three_faults().catalog
QUICK = {"max_kernels": 5, "repeats": 3}


def moments(kernels):
    mean = np.average(kernels.mean, axis=0, weights=kernels.weight)
    spreads = [c + np.outer(m - mean, m - mean) for m, c in zip(kernels.mean, kernels.covariance)]
    return mean, np.average(spreads, axis=0, weights=kernels.weight)


def test_a_split_is_that_of_figure_4():
    whole = Gaussians(np.ones(1), np.zeros((1, 3)), np.diag([1, 0.49, 0.01])[None])
    halves = growth.split(whole, 0)
    assert sorted(halves.mean[:, 0]) == pytest.approx([-(3**0.5) / 2, 3**0.5 / 2])
    np.testing.assert_allclose(halves.covariance, [np.diag([0.25, 0.49, 0.01])] * 2)
    np.testing.assert_allclose(moments(halves)[1], whole.covariance[0])


def test_joining_takes_the_pair_that_a_loop_finds():
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(8, 3, 3))
    kernels = Gaussians(
        rng.dirichlet(np.ones(8)), 3 * rng.normal(size=(8, 3)), roots @ roots.transpose(0, 2, 1)
    )

    def entropy(weight, covariance):
        return np.sum(weight * (np.log(np.linalg.det(covariance)) / 2 - np.log(weight)))

    def loss(pair):
        return entropy(pair.weight.sum(), moments(pair)[1]) - entropy(pair.weight, pair.covariance)

    pair = min((kernels.take(list(two)) for two in itertools.combinations(range(8), 2)), key=loss)
    joined = growth.join_closest(kernels)
    assert len(joined) == 7
    np.testing.assert_allclose(joined.covariance[-1], moments(pair)[1])


def test_a_kernel_on_three_events_is_removed():
    far = np.array([[90.0, 0, 5], [90.1, 0, 5.1], [90, 0.1, 5.2]])
    events, _ = prepare(Catalog(np.vstack([CATALOG.hypocenters, far])))
    small = Gaussians(np.array([0.01]), far.mean(axis=0)[None], 0.01 * np.eye(3)[None])
    result = growth.fit(Gaussians.join([three_faults().network.faults, small]), events)
    assert len(result.model) == 3 and np.isfinite(result.bic)


def test_em_without_a_background_loses_no_event_with_a_dropped_kernel():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.normal(size=(64, 3)), rng.normal([50, 0, 0], 1, (30, 3))])
    events, _ = prepare(Catalog(points))
    # So many kernels share the far events that all of them are dropped at once.
    means = np.array([[0.0, 0, 0], *[[50, 0, 0]] * 16])
    start = Gaussians(np.full(17, 1 / 17), means, np.tile(np.eye(3), (17, 1, 1)))
    with np.errstate(invalid="raise"):
        result = expectation_maximisation(Model(start, Boxes.join([])), events, 1e-4, 20)
    assert np.isfinite(result.bic)


def test_the_three_faults_of_table_1():
    """In a few samples of a hundred, the long fault does predict better in two halves."""
    results = [split_mixture(three_faults(s).catalog, max_kernels=6, seed=s) for s in range(8)]
    found = [result for result in results if result.kernels == len(result.network.faults) == 3]
    assert len(found) >= 7
    fresh = three_faults(1000)
    points = fresh.catalog.hypocenters
    for result in found:
        assert (misfits(result.network) <= [1, 1, 0.15, 0.15]).all()
        assert result.curves.training[:, -1].mean() > result.curves.training[:, 2].mean()
        assert (
            log_density(fresh.network, points) - log_density(result.network, points)
        ).mean() < 0.2


def test_a_round_holds_out_each_event_once_and_moves_it_by_its_error():
    events, _ = prepare(CATALOG)
    still = np.zeros((400, 3, 3))
    held = np.vstack([draw(events, still, 0, repeat)[1].points for repeat in range(10)])
    assert sorted(map(tuple, held)) == sorted(map(tuple, events.points))
    axes = np.array([[2, 0, 0], [1, 1, 0], [0, 0, 0.5]])
    shifts = [
        draw(events, still + axes, 0, repeat)[0].points - draw(events, still, 0, repeat)[0].points
        for repeat in range(20)
    ]
    np.testing.assert_allclose(np.cov(np.vstack(shifts).T), axes @ axes.T, atol=0.2)


def test_detail_finer_than_the_errors_earns_no_kernel():
    points = np.random.default_rng(0).normal(0, [0.01, 4, 2], (300, 3))
    points[::2] += [0.2, 8, 0]  # Two sheets that overlap, 200 m apart.
    catalog = Catalog(points, covariance=np.tile(np.diag([0.25, 0, 0]), (300, 1, 1)))
    sharp, blurred = (
        split_mixture(catalog, perturb=on, separate=False, max_kernels=4) for on in (False, True)
    )
    assert (sharp.kernels, blurred.kernels) == (2, 1)
    assert describe(blurred.network).thick_km[0] < 0.4  # The moved events are 2 km thick.


def test_the_fewest_kernels_within_a_standard_error_are_chosen():
    scores = np.array([-5, -3.2, -3.05, -3, -3.1]) + np.array([[0.1], [-0.1]])
    curves = Curves(scores, scores, scores)
    assert (curves.best, curves.fewest, curves.error) == (4, 3, pytest.approx(0.1))
    assert not curves.unfinished
    assert replace(curves, growing=scores + np.arange(5)).unfinished


def test_too_few_kernels_are_pointed_out():
    assert "Raise MAX_KERNELS" in split_mixture(CATALOG, max_kernels=2).notes[0]
    assert split_mixture(CATALOG, max_kernels=10).notes == []


def test_separation_leaves_the_scattered_events_to_the_background():
    truth = scenes.three_faults(background=150)
    network = split_mixture(truth.catalog, max_kernels=8).network
    planes = describe(network)
    assert sorted(planes.strike[:3]) == pytest.approx(scenes.STRIKES, abs=2)
    assert network.background_weight == pytest.approx(0.25, abs=0.05)


class Pickling(Executor):
    """Sends tasks and results as a cluster does."""

    def submit(self, *call):
        task, *arguments = pickle.loads(pickle.dumps(call))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(task(*arguments))))
        return future


def test_only_the_seed_changes_the_result():
    alone = split_mixture(CATALOG, **QUICK)
    with ThreadPoolExecutor(3) as threads:
        same = [split_mixture(CATALOG, executor=one, **QUICK) for one in (threads, Pickling())]
    for other in [*same, split_mixture(CATALOG.take(np.arange(400)[::-1]), **QUICK)]:
        np.testing.assert_array_equal(other.curves.validation, alone.curves.validation)
        assert other.bic == pytest.approx(alone.bic, abs=1e-6)
    reseeded = split_mixture(CATALOG, seed=1, **QUICK)
    assert (reseeded.curves.validation != alone.curves.validation).all()


def test_repeated_hypocenters_keep_their_own_errors_and_stay_in_one_fold():
    covariance = CATALOG.covariance * np.linspace(1, 50, 400)[:, None, None]
    catalog = replace(CATALOG, covariance=covariance)
    once = split_mixture(catalog, **QUICK)
    thrice = split_mixture(catalog.take(np.tile(np.arange(400), 3)), **QUICK)
    np.testing.assert_allclose(thrice.curves.validation, once.curves.validation, atol=1e-6)
    assert thrice.network.n_events.sum() == 1200


def test_progress_rises_and_cancels():
    seen = []
    split_mixture(CATALOG, progress=seen.append, **QUICK)
    assert np.diff(seen).min() > -1e-9 and np.diff(seen).max() < 0.1 and seen[-1] == 1

    def cancel(fraction):
        if fraction > 0.1:
            raise Cancelled

    with ThreadPoolExecutor(2) as threads, pytest.raises(Cancelled):
        split_mixture(CATALOG, progress=cancel, executor=threads)


@pytest.mark.parametrize("count", [10, 11, 25, 60])
def test_small_scattered_catalogs_give_a_usable_network(count):
    points = np.random.default_rng(count).uniform(0, 10, (count, 3))
    network = split_mixture(Catalog(points)).network
    assert network.faults.weight.sum() + network.background_weight == pytest.approx(1)
    assert np.isfinite(log_density(network, points)).all()


def test_with_hardly_any_clustered_events_all_are_used():
    result = split_mixture(Catalog(np.random.default_rng(0).uniform(0, 10, (12, 3))))
    assert result.fitted == 12 and "Too few events are clustered" in result.notes[0]


def test_a_fixed_number_of_kernels():
    assert len(split_mixture(CATALOG, kernels=6, **QUICK).network.faults) == 6
    with pytest.raises(FaultNetError, match="at most 40"):
        split_mixture(CATALOG, kernels=41, separate=False)
    with pytest.raises(FaultNetError, match="2 repeats"):
        split_mixture(CATALOG, repeats=1)
