from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial import cKDTree

from faultnet.algorithms import Catalog, FaultNetError
from faultnet.algorithms.errors import Cancelled
from faultnet.algorithms.multifractal import curves
from faultnet.algorithms.multifractal.limits import Limits
from faultnet.algorithms.multifractal.points import mass_points
from faultnet.algorithms.multifractal.spectrum import doubts, multifractal, orders
from faultnet.tests.algorithms.multifractal.measures import (
    equation_4_4,
    sierpinski_cells,
    uniform,
)


def measure(catalog, **options):
    catalog = catalog if isinstance(catalog, Catalog) else Catalog(catalog)
    return multifractal(catalog, **{"repeats": 5, **options})


def main(spectrum):
    return spectrum.ranges[spectrum.main].dq


def test_a_rod_is_a_volume_below_its_thickness_and_a_line_above():
    points = np.random.default_rng(0).random((3000, 3)) * [200, 4, 4]
    spectrum = measure(points)
    thick, *_, thin = spectrum.ranges
    assert (thick.dq > 2.4).all() and thin.dq == pytest.approx(1, abs=0.1)
    assert 2 < thin.radius_km[0] < 6 and spectrum.ranges[spectrum.main] is thin

    (chosen,) = measure(points, limits=Limits(min_km=6, max_mass=500)).ranges
    assert 6 <= chosen.radius_km[0] < 7 and 440 < chosen.mass[1] <= 500
    assert chosen.dq == pytest.approx(1, abs=0.06)


def test_threads_row_order_and_scale_change_nothing_but_the_seed_does():
    points = uniform(2, 1200, 0)
    first = main(measure(points))
    with ThreadPoolExecutor(3) as executor:
        assert (main(measure(points[::-1], executor=executor)) == first).all()
    assert main(measure(points / 256)) == pytest.approx(first, abs=1e-5)
    assert (main(measure(points, seed=1)) != first).all()


def test_samples_give_the_curves_of_the_whole(monkeypatch):
    points = uniform(2, 3000, 1)
    sampled = measure(points)
    monkeypatch.setattr(curves, "MOST_NEIGHBOURS", 1000)
    whole = measure(points)
    assert sampled.curves.mass[-1] > 512
    assert main(sampled) == pytest.approx(main(whole), abs=0.03)


def test_weights_and_repeats_both_carry_the_measure():
    repeated = sierpinski_cells(6)
    cells, weight = np.unique(repeated, axis=0, return_counts=True)
    catalog, truth = Catalog(cells, weight=weight), equation_4_4(orders())
    for spectrum in (measure(catalog, use_weights=True), measure(repeated)):
        assert spectrum.ranges[0].mass[0] > 64
        assert main(spectrum) == pytest.approx(truth, abs=0.1)
    assert main(measure(catalog))[-1] > 1.45
    assert "measure rounding" in doubts(measure(repeated, limits=Limits(min_mass=10)))[1]


def test_weights_of_any_size_become_equal_points():
    places, weight = uniform(1, 400, 0), np.tile([1.0, 3.0], 200)
    for scale, count in ((1e-6, 400), (1, 800), (1e15, 800)):
        points = mass_points(Catalog(places, weight=scale * weight), False, True, 0)
        assert len(points.xyz) == count
        assert points.weight * count == pytest.approx(800 * scale)


def test_a_heavy_kernel_is_spread_by_its_error():
    places = np.vstack([uniform(3, 300, 0), [500, 0, 0]])
    covariance = np.tile(np.diag([1.0, 4.0, 9.0]), (301, 1, 1))
    catalog = Catalog(places, covariance=covariance, weight=[1] * 300 + [2000])
    points = mass_points(catalog, False, True, 0)
    assert points.xyz[points.xyz[:, 0] > 100].std(axis=0) == pytest.approx([1, 2, 3], rel=0.06)
    assert points.pile == 1


@pytest.mark.parametrize("use_weights", [False, True])
def test_a_mixture_counts_as_one_event(use_weights):
    ids, weight = np.repeat(np.arange(300), 2).astype(str), np.tile([0.7, 0.3], 300)
    catalog = Catalog(uniform(3, 600, 0), event_id=ids, weight=weight)
    points = mass_points(catalog, False, use_weights, 0)
    nearest = cKDTree(catalog.hypocenters).query(points.xyz)[1]
    assert sorted(nearest // 2) == list(range(300)) and points.weight == pytest.approx(1)


@pytest.mark.parametrize("step", [[1, 1, 1], [1e-9, 1e-9, 4]])
def test_a_rounded_cube_is_still_a_volume(step):
    points = np.floor(np.random.default_rng(0).uniform(0, 20, (3000, 3)) / step) * step
    assert main(measure(points)) == pytest.approx(3, abs=0.15)


def test_a_vertical_plane_has_a_line_of_epicenters():
    points = np.random.default_rng(0).random((1000, 2)) @ [[12, 16, 0], [0, 0, 20]]
    assert main(measure(points, epicenters=True)) == pytest.approx(1, abs=0.1)


def test_the_spectrum_is_smooth_through_q_1_and_ends_where_moments_do():
    q = np.array([0.999, 1, 1.001, 6])
    spectrum = measure(uniform(2, 800, 0), q=q, limits=Limits(min_mass=5))
    assert main(spectrum)[:3] == pytest.approx(main(spectrum)[1], abs=1e-3)
    assert np.isnan(main(spectrum)[3]) and "no dimension for q = 6" in doubts(spectrum)[0]


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (uniform(3, 199, 0), "at least 200"),
        (np.tile(uniform(3, 5, 0), (100, 1)), "only 5 distinct"),
        (np.vstack([uniform(3, 600, 0), np.zeros((300, 3))]), "mass of 300 lies at one position"),
    ],
)
def test_catalogs_with_no_spectrum_are_refused(points, cause):
    with pytest.raises(FaultNetError, match=cause):
        measure(points)


def test_a_cancel_stops_the_threads():
    seen = []

    def progress(fraction):
        seen.append(fraction)
        if fraction > 0.1:
            raise Cancelled

    with ThreadPoolExecutor(2) as executor, pytest.raises(Cancelled):
        measure(uniform(3, 5000, 0), progress=progress, executor=executor)
    assert seen[-1] < 0.7
