import numpy as np
import pytest

from faultnet.algorithms import FaultNetError, Frame, describe, log_density
from faultnet.algorithms.comparison.networks import compare_networks
from faultnet.algorithms.synthetic.faults import sample_planes


def planes(centre, strike=0, dip=60, length=20, width=10, **options):
    return sample_planes(centre, strike, dip, length, width, 200, **options).network


FAULT = planes([0, 0, 8])


@pytest.mark.parametrize(
    ("other", "match"),
    [
        (FAULT, 1),
        (planes([0.3, 1, 8], strike=6, dip=66), 1),
        (planes([[50, 0, 8], [0, 0, 8]], length=60), 2),
        (planes([[0, -7, 8], [0, 0, 8], [0, 7, 8]], length=[3, 5, 3]), 2),
        (planes([0, 0, 8], length=3), 0),
        (planes([5, 0, 8]), 0),
        (planes([0, 16, 8]), 0),
        (planes([0, 0, 8], strike=180), 0),
        (planes([0, 0, 8], strike=30), 0),
        (planes([0, 0, 8], length=12, width=11, thickness_km=12), 0),
    ],
    ids=[
        "same",
        "near",
        "longer",
        "pieces",
        "scrap",
        "parallel",
        "beyond",
        "conjugate",
        "turned",
        "ball",
    ],
)
def test_what_counts_as_the_same_fault(other, match):
    assert compare_networks(FAULT, [other]).fault_id.tolist() == [[match]]


def test_a_line_is_compared_by_its_axis_and_a_ball_not_at_all():
    first = planes([[0, 0, 8], [40, 0, 8]], dip=10, length=[20, 3], width=3, thickness_km=3.2)
    along, across = (planes([0, 0, 8], strike, 90) for strike in (0, 90))
    found = compare_networks(first, [along, across, first])
    assert found.compared.tolist() == [True, False]
    assert found.fault_id.tolist() == [[1, 0, 1], [0, 0, 0]]


def test_a_network_in_another_frame_is_the_same_network():
    here, there = (Frame.around(np.array([[lon, -70.0]])) for lon in (179, -172))
    made = sample_planes([20, 5, 8], 40, 60, 20, 10, 200, background=50, frame=here)
    moved = made.network.in_frame(there)
    assert describe(moved).strike == pytest.approx([40])
    points = made.catalog.in_frame(there).hypocenters
    expected = log_density(made.network, made.catalog.hypocenters)
    assert np.median(np.abs(log_density(moved, points) - expected)) < 0.02
    assert compare_networks(made.network, [moved], max_angle=1).fault_id.tolist() == [[1]]
    with pytest.raises(FaultNetError, match="local coordinates"):
        compare_networks(made.network, [FAULT])
