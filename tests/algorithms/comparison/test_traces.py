from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString, Point

from faultnet.algorithms import FaultNetError
from faultnet.algorithms.comparison.mapped_pieces import triangle_distance
from faultnet.algorithms.comparison.trace_matching import Matcher
from faultnet.algorithms.comparison.traces import compare_traces
from faultnet.algorithms.mapped.faults import MappedFaults
from faultnet.algorithms.progress import silent
from faultnet.algorithms.synthetic.faults import sample_planes


def planes(centre=(0, 0, 8), strike=0, dip=45, length=20):
    return sample_planes(centre, strike, dip, length, 8, 100).network


def lines(depth=0.0, **named):
    parts = [[np.array([[*p, depth] for p in line], float)] for line in named.values()]
    return MappedFaults.of_lines(list(named), parts, "")


def meridian(x, half=10):
    return [(x, -half), (x, half)]


def surface(dip, east=0.0):
    run = 8 / np.tan(np.radians(dip))
    corners = np.array([[-run, -10, 0], [-run, 10, 0], [run, 10, 16], [run, -10, 16]])
    mesh = corners + np.array([east, 0, 0]), np.array([[0, 1, 2], [0, 2, 3]])
    return MappedFaults.of_lines(["s"], [[mesh[0][:2]]], "", [mesh])


@pytest.mark.parametrize("dip", [20, 45, 70, 90])
def test_distance_allows_for_dip(dip):
    trace = -8 / np.tan(np.radians(dip))
    result = compare_traces(planes(dip=dip), lines(far=meridian(9), own=meridian(trace + 0.7)))
    assert result.nearest == ["own"] and result.mapped[0]
    assert [*result.distance_km, *result.d_strike] == pytest.approx([0.7, 0], abs=1e-5)
    assert result.support == pytest.approx([0, 1]) and result.precision == pytest.approx(1)
    assert result.recall == pytest.approx(1) and result.chance[0] < 0.3


@pytest.mark.parametrize("strike, difference", [(8, 8), (352, 8), (205, 25), (90, 90)])
def test_strike_difference(strike, difference):
    result = compare_traces(planes(strike=strike, dip=90, length=9), lines(a=meridian(0)))
    assert result.d_strike[0] == pytest.approx(difference)
    assert result.mapped[0] == (difference < 20)


def test_scores_are_by_length_and_recall_is_over_the_covered_area():
    network = planes([[0, 0, 8], [30, 0, 8]], dip=90, length=[10, 30])
    result = compare_traces(
        network, lines(long=meridian(0, 50), quiet=meridian(15, 5), beyond=meridian(70))
    )
    assert result.mapped.tolist() == [True, False] and result.precision == pytest.approx(0.25)
    assert result.support == pytest.approx([0.14, 0, 0], abs=0.005)
    assert result.covered == pytest.approx([0.14, 1, 0], abs=0.005)
    assert result.recall == pytest.approx(14 / 24, abs=0.01)
    assert (result.nearest[1], result.distance_km[1]) == ("quiet", pytest.approx(15.2, abs=0.1))


def test_a_crossing_fault_does_not_hide_the_one_followed():
    crossing = {f"x{y}": [(-5, y), (5, y)] for y in range(-10, 11)}
    result = compare_traces(planes(dip=90), lines(**crossing, own=meridian(1.5)))
    assert result.nearest == ["own"] and result.distance_km[0] == pytest.approx(1.5)


def test_buried_lines_are_met_at_their_depth():
    top = 8 - 4 * np.sqrt(0.5)
    for mapped, options in (
        (lines(6.0, a=meridian(-2)), {}),
        (lines(a=meridian(-2)), {"trace_depth_km": 6}),
        (lines(a=meridian(top - 8)), {"blind": True}),
    ):
        result = compare_traces(planes(), mapped, **options)
        assert result.mapped[0] and result.distance_km[0] == pytest.approx(0, abs=1e-6)
    assert compare_traces(planes(), lines(a=meridian(-2))).distance_km[0] == pytest.approx(6)


def test_surfaces_are_compared_in_three_dimensions():
    result = compare_traces(planes(), surface(45, east=1), rotations=0)
    assert result.mapped[0] and result.distance_km[0] == pytest.approx(np.sqrt(0.5))
    assert result.support[0] == pytest.approx((8 + 2 * 3.5**0.5) / (16 * 2**0.5), abs=0.04)
    opposite = compare_traces(planes(), surface(120), rotations=0)
    assert not opposite.mapped[0] and opposite.d_angle[0] == pytest.approx(75)
    assert opposite.d_strike[0] == pytest.approx(0, abs=1e-5)


def test_lines_of_events_are_vertical_and_diffuse_kernels_are_left_out():
    network = planes([[0, 0, 8]] * 3, dip=[45, 45, 7])
    result = compare_traces(network, lines(a=meridian(1)), shape=["line", "diffuse", "plane"])
    assert result.compared.tolist() == [True, False, False]
    assert result.distance_km[0] == pytest.approx(1) and result.precision == pytest.approx(1)


def test_matching_rotated_faults_agrees_with_shapely():
    random = np.random.default_rng(1)
    network = planes(random.uniform([-9, -9, 5], 9, (4, 3)), [10, 100, 200, 300], [90, 70, 50, 35])
    mapped = lines(**{str(k): random.uniform(-20, 20, (3, 2)) for k in range(5)})
    result = compare_traces(network, mapped, rotations=0)
    pieces, turn = result.pieces, random.uniform(0, 6, 4)
    hits, backed = Matcher(result.probes, pieces, 2, 20).agreement(turn[None], silent)
    probes = result.probes.turned(turn)
    alike = np.abs(np.cos(probes.azimuth[:, None] - pieces.azimuth)) > np.cos(np.radians(20))
    apart = np.linalg.norm(probes.xyz[:, None] - pieces.xyz, axis=2)
    assert hits.any() and (hits[0] == (alike[probes.fault] & (apart <= 2)).any(axis=1)).all()
    expected = np.zeros(len(pieces.xyz), dtype=bool)
    for k, point in probes.by_fault():
        first, second, *_, last = probes.xyz[point, :2]
        trace = LineString([first - (second - first) / 2, last + (second - first) / 2])
        expected |= alike[k] & [trace.distance(Point(*p[:2])) <= 2 for p in pieces.xyz]
    assert (backed[0] == expected).all()


def test_triangle_distance_agrees_with_dense_sampling():
    random = np.random.default_rng(0)
    triangle, points = random.normal(size=(3, 3)), random.normal(size=(30, 3))
    weights = np.array([(i, j, 150 - i - j) for i in range(151) for j in range(151 - i)]) / 150
    slow = np.linalg.norm(points[:, None] - weights @ triangle, axis=2).min(axis=1)
    assert triangle_distance(points, triangle) == pytest.approx(slow, abs=0.01)


def test_refusals_and_warnings():
    near = lines(a=meridian(-8))
    for mapped, options, words in (
        (lines(a=meridian(500)), {}, "about 500 km"),
        (near, {"shape": ["diffuse"]}, "has a strike"),
        (near, {"distance_km": 1e-6}, "too small"),
        (replace(near, traces=[[np.zeros((2, 2))]]), {}, "any length"),
    ):
        with pytest.raises(FaultNetError, match=words):
            compare_traces(planes(), mapped, **options)
    assert compare_traces(planes(), near).notes == []
    apart = compare_traces(planes(), lines(a=meridian(40)))
    assert np.isnan(apart.recall) and "no recall" in apart.notes[0]
    assert "Lower it" in compare_traces(planes(), near, distance_km=15).notes[0]
    assert "lie above" in compare_traces(planes(), near, trace_depth_km=20).notes[-1]
