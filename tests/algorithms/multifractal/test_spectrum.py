from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree

from faultnet.algorithms import Catalog, FaultNetError
from faultnet.algorithms.catalog.frame import Frame
from faultnet.algorithms.errors import Cancelled
from faultnet.algorithms.multifractal import curves
from faultnet.algorithms.multifractal.limits import Limits
from faultnet.algorithms.multifractal.points import mass_points, readable
from faultnet.algorithms.multifractal.spectrum import doubts, multifractal, orders
from faultnet.algorithms.multifractal.summary import notes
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


def test_threads_row_order_and_scale_change_nothing_but_the_seed_does(monkeypatch):
    points = uniform(2, 400, 0)
    monkeypatch.setattr(curves, "MOST_NEIGHBOURS", 32)  # So that samples are drawn.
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


def test_the_copies_of_weighted_points_make_no_range_of_their_own():
    weight = np.random.default_rng(0).integers(1, 6, 700)
    spectrum = measure(Catalog(uniform(2, 700, 0), weight=weight), use_weights=True)
    (only,) = spectrum.ranges
    assert only.dq == pytest.approx(2, abs=0.25)
    assert "Up to a mass of 5 lies at one position" in " ".join(notes(spectrum))


@pytest.mark.parametrize(
    ("depths", "doubt"), [(0, "20 lies at one position"), (10, "20 lies below one epicenter")]
)
def test_a_range_that_starts_within_a_pile_is_doubted(depths, doubt):
    pile = np.linspace([0, 0, 15], [0, 0, 15 + depths], 20)
    spectrum = measure(np.vstack([uniform(3, 400, 0), pile]), limits=Limits(min_mass=10))
    assert doubt in " ".join(doubts(spectrum))


def test_one_stack_in_a_large_catalog_is_passed_over():
    points = np.vstack([uniform(3, 5000, 0), np.linspace([0, 0, 15], [0, 0, 25], 20)])
    assert mass_points(Catalog(points), False, False, 0).stack == 1


def test_a_grid_across_the_antimeridian_is_spread_within_its_step():
    rng = np.random.default_rng(2)  # About this centre, 180° and -180° are projected apart.
    lonlat = rng.uniform([179.75, -20.05], [180.25, -19.55], (1000, 2)).round(1)
    lonlat[::2, 0] -= 360
    frame = Frame.around(lonlat)
    hypocenters = np.column_stack([frame.from_crs(lonlat), rng.uniform(0, 50, 1000)])
    assert measure(Catalog(hypocenters, frame)).dimension(0, 2) > 2.7


@pytest.mark.parametrize(
    ("columns", "use_weights", "warning"),
    [
        ({"n_events": [3] * 200}, True, "is thinned"),
        ({"n_events": [3] * 200}, False, "is thinned"),
        ({"n_events": [3] * 200, "weight": [3] * 200}, False, "is condensed"),
        ({}, True, "changes nothing"),
    ],
)
def test_weights_that_are_left_out_or_lacking_are_warned_of(columns, use_weights, warning):
    (told,) = mass_points(Catalog(uniform(3, 200, 0), **columns), False, use_weights, 0).warnings
    assert warning in told


def test_too_few_rows_of_many_are_explained():
    catalog = Catalog(uniform(3, 300, 0), weight=np.arange(300) < 50)
    with pytest.raises(FaultNetError, match=r"has 50 events.* 50 of 300 rows"):
        measure(catalog, use_weights=True)


def test_masses_of_any_size_are_readable():
    texts = [readable(mass) for mass in (0.00667, 12, 3553.2, 4.4822e15)]
    assert texts == ["0.00667", "12", "3,553", "4.48e+15"]


def test_the_main_range_is_the_widest_and_each_doubt_names_its_orders():
    spectrum = measure(uniform(2, 400, 0), q=np.arange(4.0))
    narrow = replace(spectrum.ranges[0], radius_km=(1, 2), dq=np.array([3.5, 2, 2, 2]))
    wide = replace(narrow, part=slice(0, 5), radius_km=(2, 9), dq=np.array([np.nan, 1.5, 1.6, 1.8]))
    spectrum.curves.log_radius[:, wide.part] = 0
    spectrum = replace(spectrum, ranges=[narrow, wide])
    assert spectrum.main == 1 and np.isnan(spectrum.dimension(1, 0))
    too_high, missing, rising = doubts(spectrum)[-3:]
    assert "range 1, the dimension exceeds 3, that of the space, at q = 0." in too_high
    assert "Range 2 has no dimension for q = 0:" in missing
    assert "range 2, the dimension at q = 3 is above" in rising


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


def test_a_pile_is_not_blamed_for_a_limit_that_is_too_low():
    points = np.vstack([uniform(3, 500, 0), np.zeros((12, 3))])
    with pytest.raises(FaultNetError, match=r"holds 0 of.* it starts at mass 13"):
        measure(points, limits=Limits(max_mass=12))
