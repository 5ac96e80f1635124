"""Formats that are known by the order of their columns, and FDSN text."""

import re
from pathlib import Path

import numpy as np
import pytest

from faultnet.algorithms.formats.confidence import sigmas
from faultnet.algorithms.formats.importing import read_catalog
from faultnet.algorithms.formats.recognition import formats, open_source

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
WHEN = "2001 02 03 04 05 {s:6.3f}"
PLACE = "{id:9d} 34.50000 -116.25000 {z:7.3f} {m:5.2f}"
ROWS = {
    "hypodd": "{id:9d} 34.500000 -116.250000 {z:7.3f} 1.0 2.0 3.0 196.0 196.0 392.0 "
    + WHEN
    + " {m:5.2f} 1 2 3 4 0.010 -9.000 1",
    "growclust": f"{WHEN} {PLACE} 1 1 9 3 4 5 0.01 0.02 0.200 0.300 0.010 34.4 -116.2 7.0",
    "hauksson": f"{WHEN} {PLACE} 45 17 0.21 1 4 26 46 76 0.400 0.900 0.004 0.005 le ct Poly2",
    "hash_mechanisms": f"{WHEN} {PLACE} 120 70 -150 20 25 30 0.20 12 0.90 B",
    "zmap": "-116.250 34.500 2001.09 2 3 {m:5.2f} {z:6.2f} 4 5 {s:5.2f} 0.5 0.7 0.1",
    "scedc": "2001/02/03 04:05:{s:05.2f} eq  l {m:4.2f} l  34.500 -116.250 {z:5.1f} B {id} 3 9",
    "scsn": "2001 02 03  04 05 {s:05.2f}  34 30.00-116 15.00 A {m:3.1f}    {z:6.2f} 28  0.18 {id}",
}
SIGMA = {
    "hypodd": (0.1, 0.2),
    "growclust": (0.20967, 0.44478),
    "hauksson": (0.4, 0.9),
    "hash_mechanisms": (np.nan, np.nan),
    "zmap": (0.5, 0.7),
    "scedc": (2, 5),
    "scsn": (1, 2),
}
SAVES = {
    "clean": str.encode,
    "utf16": lambda text: text.encode("utf-16"),
    "bom_cr": lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "collapsed": lambda text: re.sub(" +", " ", text).encode(),
    "commas": lambda text: re.sub(" +", ",", text).encode(),
    "semicolons": lambda text: re.sub(" +", ";", text).replace(".", ",").encode(),
    "titled": lambda text: ("My events\n# note\n\n" + text.replace("\n", "\n\n")).encode(),
}


def generated(key):
    rng = np.random.default_rng(3)
    z, m, s = (rng.integers(1, top, 12) / 10 for top in (200, 60, 600))
    s[0] = 60
    return [ROWS[key].format(id=100 + i, z=z[i], m=m[i], s=s[i]) for i in range(12)], z, m, s


def takers(path):
    source = open_source(path)
    return [k for k, f in formats().items() if k != "delimited" and f.recognises(source)]


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("key", ROWS)
def test_values_survive_saving(tmp_path, key, save):
    lines, z, m, s = generated(key)
    path = tmp_path / "events"
    path.write_bytes(SAVES[save]("\n".join(lines) + "\n"))
    assert takers(path) == [key]
    catalog = read_catalog(path).catalog
    np.testing.assert_allclose(catalog.hypocenters[:, 2], z)
    np.testing.assert_allclose(catalog.mag, m)
    seconds = (catalog.time - np.datetime64("2001-02-03T04:05")) / np.timedelta64(1, "s")
    np.testing.assert_allclose(seconds, s)
    np.testing.assert_allclose(catalog.frame.from_crs(np.array([[-116.25, 34.5]])), 0, atol=1e-3)
    h, v = SIGMA[key]
    np.testing.assert_allclose(np.diag(catalog.covariance[0]) ** 0.5, [h, h, v], rtol=1e-3)


@pytest.mark.parametrize("key", ROWS)
@pytest.mark.parametrize("blank", " *")
def test_missing_magnitude_and_bad_row(tmp_path, key, blank):
    lines, z, _, _ = generated(key)
    row = re.sub(r"\{m:(\d)\.\df\}", lambda match: blank * int(match[1]), ROWS[key])
    lines[3] = row.format(id=103, z=z[3], s=1)
    lines[6] = lines[6][:25]
    (tmp_path / "events").write_text("\n".join(lines))
    imported = read_catalog(tmp_path / "events")
    np.testing.assert_allclose(imported.catalog.hypocenters[:, 2], np.delete(z, 6))
    assert np.flatnonzero(np.isnan(imported.catalog.mag)).tolist() == [3]
    assert any("1 (line 7)" in note.text for note in imported.notes if note.warning)


def test_a_header_makes_it_the_users_table(tmp_path):
    header = "lat lon year month day depth mag hour minute\n"
    (tmp_path / "own").write_text(header + "46.1 7.2 2001 2 3 5.0 1.5 4 5\n" * 5)
    assert takers(tmp_path / "own") == []


def test_sigmas():
    assert [sigmas(95, n) for n in (1, 2, 3)] == pytest.approx([1.96, 2.4477, 2.7955], abs=1e-4)


@pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    ("name", "key", "count"),
    [
        ("formats/calaveras.reloc", "hypodd", 308),
        ("formats/parkfield.reloc", "hypodd", 517),
        ("formats/sed_events.txt", "fdsn_text", 21),
        ("formats/spanish_springs.growclust_cat", "growclust", 1616),
        ("formats/spanish_springs_nboot100.cat", "growclust", 1616),
        ("formats/swiss_9col.dat", "zmap", 7094),
        ("formats/scsn_1993.catalog.gz", "scsn", 22013),
        ("mechanisms/yhs_2019.hash.gz", "hash_mechanisms", 21849),
    ],
)
def test_real_files(name, key, count):
    assert takers(DATA / name) == [key]
    assert read_catalog(DATA / name).n_events == count


@pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
def test_both_layouts_of_1993_agree():
    a, b = (
        read_catalog(DATA / name, keep_blasts=True).catalog
        for name in ("formats/scsn_1993.catalog.gz", "scedc/1993.catalog.gz")
    )
    assert a.event_id.tolist() == b.event_id.tolist()
    assert (a.time == b.time).all()
    np.testing.assert_allclose(a.hypocenters, b.hypocenters, atol=0.15)
    np.testing.assert_allclose(np.nan_to_num(a.mag), np.nan_to_num(b.mag), atol=0.051)
    np.testing.assert_array_equal(a.covariance, b.covariance)
