import re
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultnet.algorithms.catalog.projection import WGS84, transform
from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.formats.ellipsoids import ellipsoid_matrices
from faultnet.algorithms.formats.importing import read_catalog
from faultnet.algorithms.formats.nonlinloc_blocks import split_blocks
from faultnet.algorithms.formats.readers.nonlinloc import FORMAT
from faultnet.algorithms.formats.scatter import fit_mixture
from faultnet.algorithms.progress import silent
from faultnet.tests.algorithms.formats.quakeml_files import read


def location(name="a", status="LOCATED", frame="SIMPLE", turn=0, lon=10):
    return f"""NLLOC "./loc/{name}.grid0" "{status}" "Location completed."
HYPOCENTER  x 1 y 2 z 7  OT 6.5  ix -1 iy -1 iz -1
GEOGRAPHIC  OT 2020 02 03  04 05 6.500000  Lat 45.0 Long {lon} Depth 7.0
QUALITY  Pmax 1 MFmin 1 MFmax 1 RMS 0.1 Nphs 9 Gap 90 Dist 5 Mamp -9.90 0 Mdur 1.50 3
STATISTICS  ExpectX 0 Y 0 Z 8  CovXX 1 XY 0 XZ 0 YY 9 YZ 0 ZZ 4
STAT_GEOG  ExpectLat 45.0 Long {lon} Depth 8.0
TRANSFORM  {frame} LatOrig 45 LongOrig 10 FirstStdParal 44 SecondStdParal 46 RotCW {turn}
FOCALMECH  Hyp  45 10 7 Mech  120 60 -90 mf  0.1 nObs 12
END_NLLOC
"""


def two_clouds():
    samples = np.random.default_rng(1).normal(size=(800, 3)) * 0.3 + [0, 0, 8]
    samples[:, 1] += np.repeat([1, -3], [600, 200])
    return samples


def write(folder, text, samples=None, order="<"):
    if samples is not None:
        values = np.column_stack([samples, np.ones(len(samples))]).astype(f"{order}f4")
        header = np.array([len(samples), 0, 0, 0], f"{order}i4")
        (folder / "a.grid0.loc.scat").write_bytes(header.tobytes() + values.tobytes())
    (folder / "events.hyp").write_text(text, encoding="utf-8")
    return folder / "events.hyp"


def test_a_summary_keeps_accepted_locations(tmp_path):
    text = location() + location("b", "REJECTED") + location("c") + location("d")[:150]
    reading, warnings = read(FORMAT, write(tmp_path, text))
    catalog = reading.catalog
    assert catalog.event_id.tolist() == ["a", "c"]
    assert reading.map_xyz[0].tolist() == [10, 45, -7000]
    assert catalog.time[0] == np.datetime64("2020-02-03T04:05:06.500")
    assert catalog.mag[0] == 1.5 and catalog.mechanism[0].tolist() == [30, 60, -90]
    assert "accept them: 1 (line 10)" in warnings and "incomplete: 1 (line 28)" in warnings
    with pytest.raises(FaultNetError, match="no accepted locations"):
        read(FORMAT, write(tmp_path, location(status="ABORTED")))


def test_north_is_clockwise_of_the_grid(tmp_path):
    reading, _ = read(FORMAT, write(tmp_path, location(turn=45)))
    np.testing.assert_allclose(reading.catalog.covariance[0], [[5, -4, 0], [-4, 5, 0], [0, 0, 4]])


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        ("LAMBERT", "lcc +lat_1=44 +lat_2=46"),
        ("TRANS_MERC", "tmerc"),
        ("AZIMUTHAL_EQUIDIST", "aeqd"),
        ("SIMPLE", "sinu"),
    ],
)
def test_meridians_converge_as_in_proj(frame, name):
    (block,) = split_blocks(location(frame=frame, lon=12).splitlines(), silent)
    grid = f"+proj={name} +lon_0=10 +lat_0=45 +datum=WGS84 +units=km"
    steps = transform(np.array([[12.0, 45]]), WGS84, grid) + np.eye(2)
    true = transform(steps, grid, "+proj=aeqd +lon_0=12 +lat_0=45 +datum=WGS84 +units=km")
    np.testing.assert_allclose(block.to_true_axes()[:2, :2], true.T, atol=1e-3)


def test_local_coordinates_stay_local(tmp_path):
    reading, _ = read(FORMAT, write(tmp_path, location(frame="NONE")))
    assert reading.catalog.frame.is_local and reading.catalog.hypocenters.tolist() == [[1, 2, 7]]


@pytest.mark.parametrize("order", "<>")
def test_samples_become_rows_of_one_event(tmp_path, order):
    imported = read_catalog(write(tmp_path, location(turn=90) + location("b"), two_clouds(), order))
    catalog = imported.catalog
    assert imported.n_events == 2 and catalog.event_id.tolist() == ["a", "a", "b"]
    np.testing.assert_allclose(catalog.weight, [0.75, 0.25, 1], atol=1e-6)
    offsets = catalog.hypocenters[:2] - catalog.hypocenters[2]
    np.testing.assert_allclose(offsets, [[-1, 0, 1], [3, 0, 1]], atol=0.07)


def test_mixtures_are_seeded_and_keep_the_moments_at_any_scale():
    samples = two_clouds() * 1e-4
    mixture = fit_mixture(samples, 3)
    np.testing.assert_array_equal(mixture.means, fit_mixture(samples, 3).means)
    offsets = mixture.means - samples.mean(axis=0)
    moments = mixture.covariances + offsets[:, :, None] * offsets[:, None, :]
    np.testing.assert_allclose(
        np.tensordot(mixture.weights, moments, 1), np.cov(samples.T, bias=True), atol=1e-13
    )
    assert len(mixture.weights) == 2 and len(fit_mixture(samples[:600], 3).weights) == 1


@pytest.mark.parametrize("samples", [two_clouds() + 50, two_clouds() * np.nan, two_clouds()[:3]])
def test_unsound_samples_are_not_used(tmp_path, samples):
    reading, warnings = read(FORMAT, write(tmp_path, location(), samples))
    assert reading.map_xyz.tolist() == [[10, 45, -7000]] and "single Gaussian: 1" in warnings


def test_without_scikit_learn(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.mixture", None)
    reading, warnings = read(FORMAT, write(tmp_path, location(), two_clouds()))
    assert len(reading.catalog) == 1 and "scikit-learn" in warnings


@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(st.integers(0, len(location())), st.integers(0, 40), st.text(max_size=4))
def test_damage_to_one_location_spares_the_others(tmp_path_factory, start, length, junk):
    damaged = location("b")[:start] + junk + location("b")[start + length :]
    path = write(tmp_path_factory.getbasetemp(), f"{location()}{damaged}\n{location('c')}")
    reading, _ = read(FORMAT, path)
    assert reading.map_xyz[[0, -1]].tolist() == [[10, 45, -7000]] * 2


def test_real_quakeml_ellipsoids_give_back_the_covariance(shared_data):
    text = (shared_data / "formats" / "alaska.sum.grid0.loc.hyp").read_text()
    values = np.array([line.split()[2::2] for line in re.findall("QML_Conf.*", text)], float)
    found = ellipsoid_matrices(values[:, [0, 2, 1]], values[:, [4, 3, 5]]) / 3.53
    for block, matrix in zip(split_blocks(text.splitlines(), silent), found):
        assert np.abs(matrix - block.covariance()).max() < 0.05 * np.linalg.eigvalsh(matrix)[1]


def test_real_samples_have_the_stated_moments(shared_data):
    path = shared_data / "formats" / "alaska.20181130.173543.grid0.loc.hyp"
    (block,) = split_blocks(path.read_text().splitlines(), silent)
    reading, _ = read(FORMAT, path)
    catalog = reading.catalog
    assert len(catalog) > 1 and catalog.weight.sum() == pytest.approx(1)
    expected = block.numbers("STAT_GEOG", "Long", "ExpectLat", "Depth") * [1, 1, -1000]
    assert (np.abs(catalog.weight @ reading.map_xyz - expected) < [1e-3, 1e-3, 1]).all()
    spread = np.cov(catalog.hypocenters.T, aweights=catalog.weight, bias=True)
    total = spread + np.tensordot(catalog.weight, catalog.covariance, 1)
    np.testing.assert_allclose(total, block.covariance(), rtol=0.03)
