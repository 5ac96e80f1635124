"""What the user can state about location errors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from faultnet.algorithms.formats.importing import read_catalog
from faultnet.tests.algorithms.formats.quakeml_files import (
    deviations,
    document,
    ellipse,
    ellipsoid,
    origin,
)
from faultnet.tests.algorithms.formats.test_importing import log, write
from faultnet.tests.algorithms.formats.test_positional_formats import generated


@pytest.mark.parametrize(
    "errors, expected",
    [("checked", (1, 3, 2)), ("as_written", (1e3, 3e3, 2e3)), ("ignored", (7, 7, 8))],
)
def test_repairs_can_be_overruled(tmp_path, errors, expected):
    text = document(origin(horizontalUncertainty=3000, **ellipsoid(3e6, 2e6, 1e6)))
    imported = read_catalog(write(tmp_path, "q", text), errors=errors, h_error_km=7, v_error_km=8)
    assert_allclose(deviations(imported)[0], expected)
    assert ("set ERRORS" in log(imported)) == (errors == "checked")


def test_defaults_complete_a_partial_error(tmp_path):
    flat, upright = origin(**ellipse(2000, 1000, 45)), origin(errors=(None, None, 500))
    expected = [[[2.5, 1.5, 0], [1.5, 2.5, 0], [0, 0, 16]], np.diag([9, 9, 0.25])]
    for wanted in ([0], [1], [0, 1]):
        path = write(tmp_path, "q", document(*((flat, upright)[i] for i in wanted)))
        completed = read_catalog(path, h_error_km=3, v_error_km=4).catalog
        assert_allclose(completed.covariance, [expected[i] for i in wanted], atol=1e-9)
        plain = read_catalog(path)
        assert np.isnan(plain.catalog.covariance).all() and "V_ERROR_KM" in log(plain)


@pytest.mark.parametrize(
    "key, h, v",
    [
        ("hypodd", 0.196 / 1.6449, 0.392),
        ("growclust", 0.2 / 2.146, 0.3),
        ("hauksson", 0.4 / 2.146, 0.9),
        ("zmap", 0.5 / 2.146, 0.7),
        ("scedc", 2 / 2.146, 5),
        ("scsn", 1 / 2.146, 2),
    ],
)
def test_confidence_replaces_a_formats_convention(tmp_path, key, h, v):
    imported = read_catalog(write(tmp_path, "events", *generated(key)[0]), confidence=90)
    assert_allclose(deviations(imported)[0], (h, h, v / 1.6449), rtol=1e-4)
    assert "90%" in log(imported)


@pytest.mark.parametrize(
    "names",
    ["h_error_km,v_error_km", "Horiz. err (km),Vert. err (km)", "sigma_h,depth_unc", "errH,errV"],
)
def test_names_of_errors(tmp_path, names):
    path = write(tmp_path, "a.csv", f"lon,lat,depth,{names}", "8,46,5,0.5,2")
    assert_allclose(deviations(read_catalog(path))[0], (0.5, 0.5, 2))


@pytest.mark.parametrize(
    "names, expected",
    [("lat_error_km,lon_error_km", (2, 1, 3)), ("lat_error,lon_error", (4, 4, 3))],
)
def test_errors_of_latitude_and_longitude_need_a_length(tmp_path, names, expected):
    path = write(tmp_path, "a.csv", f"lon,lat,depth,{names},erz,erh", "8,46,5,1,2,3,4")
    assert_allclose(deviations(read_catalog(path))[0], expected)
