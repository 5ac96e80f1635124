from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp
from scipy.stats import multivariate_normal, norm

from faultnet.algorithms.forecast.adaptive import power_law
from faultnet.algorithms.forecast.density import log_density, log_smoothing, log_triples
from faultnet.algorithms.forecast.model import Smoothing
from faultnet.algorithms.forecast.models import MODELS, build
from faultnet.tests.algorithms.forecast.sequences import NETWORK, VOLUME, earthquakes


def direct_smoothing(part, points):
    sigma = np.column_stack([part.horizontal_km, part.horizontal_km, part.vertical_km])
    terms = [
        norm.logpdf(points[:, None], part.points, scale * sigma).sum(axis=2)
        + np.log(share * part.weight)
        for scale, share in zip(part.scales, part.shares)
    ]
    return logsumexp(terms, axis=(0, 2))


def direct(model, points):
    terms = [direct_smoothing(part, points) for part in model.smoothings]
    for k, weight in enumerate(model.faults.weight):
        kernel = multivariate_normal(model.faults.mean[k], model.faults.covariance[k])
        terms.append(np.log(weight) + kernel.logpdf(points))
    if model.uniform:
        terms.append(np.full(len(points), np.log(model.uniform / VOLUME.km3)))
    return logsumexp(terms, axis=0)


@pytest.fixture(scope="module", params=MODELS)
def model(request):
    return build(request.param, NETWORK, earthquakes(120, 1990, 20, 1, aftershocks=20), VOLUME)


def test_density_matches_a_direct_sum(model):
    points = earthquakes(60, 2010, 5, 2).hypocenters
    assert log_density(model, VOLUME, points) == pytest.approx(direct(model, points), abs=3e-3)


def test_density_integrates_to_one(model):
    shape = np.array([59, 57, 15])
    points = (np.indices(shape).reshape(3, -1).T + 0.5) / shape * [40, 40, 12] - [20, 20, 0]
    integral = np.exp(log_density(model, VOLUME, points)).mean() * VOLUME.km3
    assert integral == pytest.approx(1, abs=5e-3)


@pytest.mark.parametrize("km", [1e-3, 1, 30])
def test_smoothing_is_right_near_and_very_far_at_any_size(km):
    rng = np.random.default_rng(0)
    widths = km * rng.uniform(0.05, 1, (2, 2500))
    part = Smoothing(4000 + km * rng.normal(size=(2500, 3)), rng.random(2500), *widths)
    points = 4000 + km * rng.normal(size=(150, 3)) * np.geomspace(0.1, 200, 150)[:, None]
    points[0] = part.points[0]
    found = log_smoothing(part, points)
    assert found.min() < -1000
    assert found == pytest.approx(direct_smoothing(part, points), abs=6e-3)
    with ThreadPoolExecutor(2) as executor:
        assert (log_smoothing(part, points, executor=executor) == found).all()


def test_all_bandwidths_at_once_match_direct_sums():
    rng = np.random.default_rng(0)
    events, weight = rng.normal(size=(2000, 3)), rng.uniform(0.1, 1, 2000)
    points = rng.normal(size=(41, 3)) * np.geomspace(0.1, 100, 41)[:, None]
    widths = np.geomspace(0.02, 50, 9)
    for width, found in zip(widths, log_triples(events, weight, points, widths).T):
        part = Smoothing(events, weight, *np.full((2, 2000), width))
        assert found == pytest.approx(direct_smoothing(part, points), abs=6e-3)


@pytest.mark.parametrize("tail", [1, 2, 3])
def test_series_of_gaussians_is_a_power_law(tail):
    scales, shares = power_law(tail)
    r = np.append(0, np.geomspace(0.01, 20, 200))
    found = (2 * np.pi) ** -1.5 * np.exp(-0.5 * (r[:, None] / scales) ** 2) @ (shares / scales**3)
    peak = np.exp(gammaln((tail + 3) / 2) - gammaln(tail / 2)) / np.pi**1.5
    assert found == pytest.approx(peak * (1 + r**2) ** (-(3 + tail) / 2), rel=0.06)
