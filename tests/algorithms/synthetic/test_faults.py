import numpy as np
import pytest

from faultnet.algorithms.catalog.frame import Frame
from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.network.planes import describe
from faultnet.algorithms.synthetic.faults import sample_planes, synthetic_catalog


@pytest.mark.parametrize("lonlat", [None, (179.9, -70.0)])
def test_true_planes_are_described_as_given(lonlat):
    frame = Frame.around(np.array([lonlat])) if lonlat else Frame()
    centres = [[100, 0, 8], [-90, 40, 5]]
    made = sample_planes(centres, [30, 250], [60, 85], [20, 12], 6, 50, frame=frame)
    planes = describe(made.network)
    assert planes.strike == pytest.approx([30, 250])
    assert planes.dip == pytest.approx([60, 85])
    assert planes.length_km == pytest.approx([20, 12])
    assert planes.width_km == pytest.approx([6, 6])
    assert planes.thick_km == pytest.approx([0.4, 0.4])


@pytest.mark.parametrize("shape", ["rectangle", "gaussian"])
def test_a_plane_that_strikes_north_deepens_to_the_east(shape):
    made = sample_planes([0, 0, 10], 0, 45, 20, 10, 20_000, shape=shape)
    x, y, z = made.catalog.hypocenters.T
    assert np.polyfit(x, z, 1) == pytest.approx([1, 10], abs=0.01)
    assert (np.abs(y).max() <= 10) == (shape == "rectangle")
    assert np.cov([x, y, z]) == pytest.approx(made.network.faults.covariance[0], rel=0.04, abs=0.3)


def test_the_papers_ranges_and_counts():
    made = synthetic_catalog(seed=3, density=2, noise=0.2)
    planes = describe(made.network)
    assert np.all((planes.strike <= 90) | (planes.strike >= 270))
    assert np.all(planes.dip >= 45)
    assert np.all((planes.length_km >= 20) & (planes.length_km <= 40))
    assert np.all((planes.width_km >= 5) & (planes.width_km <= 15))
    assert np.all(np.abs(planes.corners - [0, 0, 15]) <= [110, 75, 15])
    counts = np.bincount(made.fault_id)
    assert counts[1:] == pytest.approx(2 * planes.length_km * planes.width_km, abs=0.5)
    assert counts[0] / counts.sum() == pytest.approx(0.2, abs=1e-3)
    assert made.network.faults.weight.sum() + made.network.background_weight == pytest.approx(1)
    on = made.fault_id > 0
    offset = made.catalog.hypocenters[on] - made.network.faults.mean[made.fault_id[on] - 1]
    across = (offset * planes.normal[made.fault_id[on] - 1]).sum(axis=1)
    assert across.std() == pytest.approx(0.1, rel=0.03)


def test_the_seed_alone_fixes_the_planes():
    first, other = synthetic_catalog(seed=1), synthetic_catalog(seed=2)
    same_events = synthetic_catalog(seed=1, mechanisms=True)
    same_planes = synthetic_catalog(seed=1, density=0.1, noise=0, shape="gaussian")
    assert np.array_equal(first.catalog.hypocenters, same_events.catalog.hypocenters)
    assert np.array_equal(first.network.faults.mean, same_planes.network.faults.mean)
    assert not np.allclose(first.network.faults.mean, other.network.faults.mean)


def test_history():
    catalog = synthetic_catalog(density=2, b_value=1.3, min_mag=2, years=1).catalog
    assert len(set(catalog.event_id)) == len(catalog)
    assert np.all(catalog.time[1:] >= catalog.time[:-1])
    assert set(catalog.time.astype("datetime64[Y]").astype(str)) == {"2000"}
    assert np.log10(np.e) / (catalog.mag.mean() - 2) == pytest.approx(1.3, rel=0.03)


def test_events_move_by_their_recorded_errors():
    exact = synthetic_catalog(density=2, lonlat=(10, 87)).catalog
    moved = synthetic_catalog(density=2, lonlat=(10, 87), location_error_km=0.5).catalog
    to_true = exact.frame.rotation(exact.hypocenters[:, :2]).transpose(0, 2, 1)
    shift = to_true @ (moved.hypocenters - exact.hypocenters)[:, :, None]
    whitened = np.linalg.solve(np.linalg.cholesky(moved.covariance), shift)[:, :, 0]
    assert np.cov(whitened.T) == pytest.approx(np.eye(3), abs=0.05)
    sigma = np.linalg.det(moved.covariance[:, :2, :2]) ** 0.25
    assert np.median(sigma) == pytest.approx(0.5, rel=0.03)
    assert np.percentile(sigma, 95) > 5 * np.percentile(sigma, 5)


def test_exact_mechanisms_lie_in_their_faults():
    made = synthetic_catalog(mechanisms=True, mechanism_error=0, lonlat=(20, 60))
    planes = describe(made.network)
    for k in range(20):
        strike, dip, rake = made.catalog.mechanism[made.fault_id == k + 1].T
        assert strike == pytest.approx(planes.strike[k])
        assert dip == pytest.approx(planes.dip[k])
        assert np.ptp(rake) < 1e-6


def test_mechanisms_scatter_by_their_error_even_past_the_vertical():
    def couples(error):
        made = synthetic_catalog(mechanisms=True, mechanism_error=error)
        strike, dip, rake = np.radians(made.catalog.mechanism).T
        sin, cos = np.sin, np.cos
        # Aki and Richards' normal and slip, along north, east and down.
        normal = np.array([-sin(dip) * sin(strike), sin(dip) * cos(strike), -cos(dip)])
        slip = np.array(
            [
                cos(rake) * cos(strike) + cos(dip) * sin(rake) * sin(strike),
                cos(rake) * sin(strike) - cos(dip) * sin(rake) * cos(strike),
                -sin(rake) * sin(dip),
            ]
        )
        return normal, slip, np.cross(normal, slip, axis=0)

    cosines = np.array([(a * b).sum(axis=0) for a, b in zip(couples(0), couples(10))])
    assert (cosines[0] < 0).any()
    trace = (cosines[0] + cosines[1]) * np.sign(cosines[0]) + cosines[2]
    angle = np.degrees(np.arccos((trace - 1) / 2))
    assert np.sqrt(np.mean(angle**2)) == pytest.approx(10, rel=0.03)


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"noise": 1}, "noise"),
        ({"density": np.nan}, "density"),
        ({"density": 5000}, "limit"),
        ({"faults": 0}, "faults"),
        ({"seed": -1}, "seed"),
        ({"shape": "disc"}, "disc"),
        ({"lonlat": (34, -116)}, "latitude"),
        ({"start": "soon"}, "date"),
    ],
)
def test_bad_settings_are_named(options, word):
    with pytest.raises(FaultNetError, match=word):
        synthetic_catalog(**options)
