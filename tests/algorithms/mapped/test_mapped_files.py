import numpy as np
import pytest

from faultnet.algorithms.catalog.frame import Frame
from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.mapped.files import fault_files, read_fault_files

# A plane that dips 45° east, in two parts that meet along a seam.
SURFACE = """GOCAD TSurf 1
HEADER {
name:Élan fault
}
NAME Default
AXIS_UNIT "m" "m" "m"
ZPOSITIVE Elevation
TFACE
VRTX 1 500000 3900000 -1000
VRTX 2 500000 3902000 -1000
PVRTX 3 504000 3900000 -5000 7.5
VRTX 4 504000 3902000 -5000 CNXYZ
TRGL 1 2 3
TRGL 2 4 3
TFACE
ATOM 10 2
VRTX 11 504000 3902000 -5000
VRTX 12 500000 3905000 -1000
TRGL 10 11 12
END
"""
TRACES = '# Faults\n> "A fault"\n-117 35 100\n-117.1 35.2 50\n> -L"B b" -W1p\n1 2 -900\n3 4 -800\n'


def read(folder, name, text, crs="", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return read_fault_files(fault_files(folder / name), crs)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_surface_and_its_upper_edge(tmp_path, encoding):
    faults = read(tmp_path, "a.ts", SURFACE * 2, encoding=encoding)
    assert (faults.names, faults.crs) == (["Élan fault"] * 2, "EPSG:26711")
    (line,) = faults.traces[0]
    np.testing.assert_allclose(np.sort(line, axis=0), [[5e5, 39e5 + y] for y in (0, 2e3, 5e3)])
    assert faults.top_km.tolist() == [1, 1] and faults.buried.all()
    moved = faults.in_frame(Frame.around(np.array([[-117.0, 35.0]])))
    vertices, triangles = moved.surfaces[1]
    assert triangles.shape == (3, 3) and np.ptp(vertices, axis=0) == pytest.approx([4, 5, 4], 1e-3)
    assert vertices[0, 0] == pytest.approx(-0.08, abs=0.01)  # NAD27's shift in California.


def test_units_and_depth_direction(tmp_path):
    text = SURFACE.replace('"m" "m" "m"', '"m" "m" "ft"').replace("Elevation", "Depth")
    faults = read(tmp_path, "a.ts", text.replace(" -", " "), "EPSG:32611")
    assert (faults.crs, faults.top_km[0]) == ("EPSG:32611", pytest.approx(0.3048))


def test_gmt_segments(tmp_path):
    faults = read(tmp_path, "a.lonLat", TRACES)
    assert faults.names == ["A fault", "B b"] and faults.buried.tolist() == [False, True]
    assert faults.traces[0][0].tolist() == [[-117, 35], [-117.1, 35.2]]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.ts", SURFACE.replace("TRGL 1 2 3", "TRGL 1 2 9"), "Line 13"),
        ("a.ts", SURFACE.replace("END\n", ""), "cut short"),
        ("a.ts", SURFACE.replace('"m" "m" "m"', '"m" "m" "ms"'), "three units"),
        ("a.ts", SURFACE.replace("TSurf", "PLine"), "triangulated"),
        ("a.ts", "", "not a GOCAD"),
        ("a.lonLat", "# Nothing\n", "no fault traces"),
        ("a.lonLat", ">\n35 -117\n36 -117\n", "then latitude"),
        ("a.lonLat", ">\n-117 35 0\n-117 36\n", "Line 3"),
        ("a.lonLat", ">\n-117 35\n", "one point"),
    ],
)
def test_bad_files(tmp_path, name, text, cause):
    with pytest.raises(FaultNetError, match=cause):
        read(tmp_path, name, text)


@pytest.mark.parametrize("line", ["-117,5 35", "-117,5;35", "-117.5,35", "-117.5, 35"])
def test_commas(tmp_path, line):
    faults = read(tmp_path, "a.lonLat", f">\n{line}\n{line}\n")
    assert faults.traces[0][0].tolist() == [[-117.5, 35]] * 2
