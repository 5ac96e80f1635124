import numpy as np
import pytest

from faultnet.tests.algorithms.multifractal.measures import (
    equation_4_4,
    sierpinski,
    sierpinski_grid,
    uniform,
)
from faultnet.tests.processing.running import Log, refusal, rows, run, write_csv

Q = np.arange(11) / 2


def saved(folder, points, header="x_km,y_km,depth_km"):
    return write_csv(folder / "catalog.csv", header, points.tolist())


@pytest.mark.parametrize("make", [sierpinski_grid, sierpinski])
def test_the_sierpinski_measure_follows_equation_4_4(tmp_path, make):
    log = Log()
    table = rows(run("multifractal", log, INPUT=saved(tmp_path, make(4096, 0)))["OUTPUT"])
    assert [row["q"] for row in table] == Q.tolist()
    assert [row["dq"] for row in table] == pytest.approx(equation_4_4(Q), abs=0.1)
    assert all(0 < row["dq_std"] < 0.1 for row in table)
    assert "All depths are 5 km" in log.text


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_line_a_plane_and_a_cube(tmp_path, dimension):
    result = run("multifractal", INPUT=saved(tmp_path, uniform(dimension, 2000, 0)))
    dq = [row["dq"] for row in rows(result["OUTPUT"])]
    assert dq == pytest.approx([dimension] * 11, abs=0.15)
    assert [result["D0"], result["D1"], result["D2"]] == pytest.approx(dq[:5:2])
    assert result["N_RANGES"] == 1


def test_the_tables_log_and_report_of_a_mine_name_each_range(tmp_path):
    points = np.random.default_rng(0).random((2000, 3)) * [100, 3, 3]
    path, log = saved(tmp_path, points, "x_m,y_m,depth_m"), Log()
    files = {"OUTPUT": "main.csv", "RANGES": "all.gpkg", "REPORT": "report.html"}
    files = {name: tmp_path / file for name, file in files.items()}
    result = run("multifractal", log, INPUT=path, REPEATS=5, **files)
    every, last = rows(tmp_path / "all.gpkg"), result["N_RANGES"]
    assert last >= 2 and len(every) == 11 * last
    assert every[0]["dq"] > 2.4 and every[-1]["dq"] == pytest.approx(1, abs=0.15)
    assert every[0]["max_km"] == every[11]["min_km"] < 0.005
    assert {row["range_id"] for row in rows(tmp_path / "main.csv")} == {str(last)}
    assert f"is that of range {last}" in log.text and " m, masses" in log.text
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 4 and f"{every[-1]['dq']:.2f} ±" in page
    assert log.percents == sorted(log.percents) and len(log.percents) > 8


def test_a_condensed_catalog_keeps_its_events_as_mass():
    events = run("synthetic", FAULTS=3, LOCATION_ERROR_KM=0.5)
    condensed, log = run("condense", INPUT=events["OUTPUT"], SAMPLES=50)["OUTPUT"], Log()
    run("multifractal", log, INPUT=condensed, USE_WEIGHTS=True, REPEATS=3)
    assert f"split into {events['N_EVENTS']:,} points of weight 1." in log.text
    run("multifractal", log, INPUT=condensed, REPEATS=3)
    assert "not of the seismicity" in log.text


def test_the_report_counts_events_not_the_points_of_their_weights(tmp_path):
    table = np.column_stack([uniform(2, 250, 0), np.tile([1, 2], 125)])
    path, report = saved(tmp_path, table, "x_km,y_km,depth_km,weight"), tmp_path / "r.html"
    run("multifractal", INPUT=path, USE_WEIGHTS=True, REPEATS=2, REPORT=report)
    assert "Measured on 250 hypocenters" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("depths", [None, [""] * 3, [5, "", -999], [-40, -50, -60]])
def test_epicenters_need_no_depths(tmp_path, depths):
    lonlat = np.random.default_rng(0).uniform([13, 42], [13.5, 42.5], (300, 2)).tolist()

    def spectrum(depths):
        table = [[*place, depths[i % 3]] for i, place in enumerate(lonlat)] if depths else lonlat
        path = write_csv(tmp_path / "catalog.csv", "lon,lat" + ",depth" * bool(depths), table)
        return rows(run("multifractal", INPUT=path, POSITIONS=1, REPEATS=2)["OUTPUT"])

    assert spectrum(depths) == spectrum([3, 6, 9])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"MIN_Q": 3, "MAX_Q": 2}, "MIN_Q"),
        ({"MIN_MASS": 50, "MAX_MASS": 20}, "must be less"),
        ({"MIN_KM": 5, "MAX_KM": 2}, "must be less"),
        ({"MIN_KM": 500}, "The curves run from mass 2"),
    ],
)
def test_impossible_settings_get_one_message(tmp_path, options, cause):
    assert cause in refusal("multifractal", INPUT=saved(tmp_path, uniform(2, 400, 0)), **options)


def test_too_few_events_and_a_cancel_write_nothing(tmp_path):
    path, output = saved(tmp_path, uniform(2, 30, 0)), tmp_path / "out.gpkg"
    assert "has 30 events" in refusal("multifractal", INPUT=path, OUTPUT=output)
    path, log = saved(tmp_path, uniform(2, 400, 0)), Log(cancel_at="Covering")
    assert "Cancelled" in refusal("multifractal", log, INPUT=path, OUTPUT=output)
    assert list(tmp_path.iterdir()) == [path]


def test_a_table_that_replaces_a_shapefile_is_its_dbf(tmp_path):
    path = tmp_path / "out.shp"
    run("synthetic", FAULTS=1, OUTPUT=path)
    result = run("multifractal", INPUT=saved(tmp_path, uniform(1, 500, 0)), REPEATS=2, OUTPUT=path)
    assert [row["q"] for row in rows(result["OUTPUT"])] == Q.tolist()
    assert sorted(file.suffix for file in tmp_path.glob("out.*")) == [".cpg", ".dbf"]
