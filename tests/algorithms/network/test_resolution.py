import numpy as np
import pytest

from faultnet.algorithms.catalog.frame import Frame
from faultnet.algorithms.catalog.projection import WGS84
from faultnet.algorithms.network.resolution import variance_floor


def test_the_two_names_of_the_antimeridian_are_no_step():
    lons = [179.96, 179.97, 179.98, 179.99, 180, -180, -179.99]
    lon_lat = np.array([(lon, lat / 100) for lon in lons for lat in range(10)])
    xy = Frame.around(lon_lat).from_crs(lon_lat, WGS84)
    floor = variance_floor(np.column_stack([xy, np.arange(70.0)]))
    assert np.sqrt(floor[:, 0]) == pytest.approx(1.11 / 2, rel=0.01)
