"""`importcatalog` as users run it, and the same files given to other algorithms."""

import gzip

import pytest
from qgis.core import (
    NULL,
    QgsProcessingFeatureSourceDefinition,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from faultnet.tests.algorithms.formats.test_importing import HEADER, ROWS, write
from faultnet.tests.processing.running import Log, refusal, rows, run


@pytest.fixture
def files(tmp_path):
    parts = {"1.csv": ROWS[:3], "2.csv": ROWS[2:]}
    return [str(write(tmp_path, name, HEADER, *part)) for name, part in parts.items()]


def ids(result):
    return " ".join(row["event_id"] for row in rows(result["OUTPUT"]))


@pytest.mark.parametrize(
    "options, kept",
    [
        ({}, "a b c e"),
        ({"KEEP_BLASTS": "true", "MIN_DEPTH": 0, "MAX_DEPTH": "5", "MIN_MAG": None}, "a d"),
        ({"EXTENT": "179,-179,-45,-35 [EPSG:4326]"}, "a b"),
        ({"EXTENT": QgsRectangle(179, -45, 181, -35)}, "a b"),
        ({"START": "2002-01-01", "END": QDateTime(QDate(2005, 1, 1), QTime(0, 0))}, "b c"),
        ({"FORMAT": "delimited", "ID_FIELD": "MAG", "MAX_ERROR_KM": 1}, "2.0"),
    ],
)
def test_parameters_reach_the_pipeline(files, options, kept):
    assert ids(run("importcatalog", INPUT=files, **options)) == kept


def test_input_is_a_path_or_a_pattern_and_is_never_overwritten(files, tmp_path):
    assert ids(run("importcatalog", INPUT=files[0])) == "a b c"
    assert run("importcatalog", INPUT=tmp_path / "*.csv")["N_EVENTS"] == 4
    assert "overwrite" in refusal("importcatalog", INPUT=tmp_path / "*.csv", OUTPUT=files[1])
    assert "SOURCE_CRS" in refusal("importcatalog", INPUT=files, SOURCE_CRS="EPSG:0")


@pytest.fixture
def network():
    return run("synthetic", FAULTS=1, LON=179, LAT=-40, PLANES="TEMPORARY_OUTPUT")["PLANES"]


@pytest.mark.parametrize("driver", ["XLSX", "ODS"])
def test_a_spreadsheet_gives_the_same_events_either_way(tmp_path, network, driver):
    made = run("synthetic", FAULTS=1, LON=179, LAT=-40, DENSITY=0.1)["OUTPUT"]
    path = str(tmp_path / f"book.{driver.lower()}")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    QgsVectorFileWriter.writeAsVectorFormatV3(made, path, made.transformContext(), options)
    imported = run("importcatalog", INPUT=path)["OUTPUT"]
    assert [row["time_iso"] for row in rows(imported)] == [row["time_iso"] for row in rows(made)]
    expected, *others = (
        [row["dist_km"] for row in rows(run("assignevents", INPUT=x, NETWORK=network)["OUTPUT"])]
        for x in (made, imported, path, QgsVectorLayer(path))
    )
    assert others == [pytest.approx(expected, abs=1e-5)] * 3


def test_other_algorithms_warn_of_blasts(files, network):
    log = Log()
    assert len(rows(run("assignevents", log, INPUT=files[1], NETWORK=network)["OUTPUT"])) == 3
    assert "blasts" in log.text and "importcatalog" in log.text


def test_fdsn_text_named_csv_is_read_as_its_format(tmp_path, network):
    header = "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|"
    header += "MagType|Magnitude|MagAuthor|EventLocationName"
    lines = [f"e{n}|2020-01-0{n}T00:00:00|-40|179|{n}|a|b|c|d|ML|2|a|Sea, deep" for n in (1, 2)]
    path = write(tmp_path, "fdsn.csv", header, *lines)
    assert len(rows(run("assignevents", INPUT=path, NETWORK=network)["OUTPUT"])) == 2
    layer = QgsProcessingFeatureSourceDefinition(str(path), featureLimit=1)
    assert "importcatalog" in refusal("assignevents", INPUT=layer, NETWORK=network)


def test_untouched_widgets_are_unset(files, network):
    names = ("SHEET", "X_FIELD", "SOURCE_CRS", "DEPTH_UNIT", "KEEP_BLASTS", "SEED", "ERRORS")
    untouched = dict.fromkeys(names, NULL)
    assert ids(run("importcatalog", INPUT=files, **untouched)) == "a b c e"
    result = run("assignevents", INPUT=files[0], NETWORK=network, X_FIELD=NULL)
    assert len(rows(result["OUTPUT"])) == 3


def test_errors_can_be_ignored(files):
    result = run("importcatalog", INPUT=files, ERRORS=2, H_ERROR_KM=3)
    assert [row["cov_zz"] for row in rows(result["OUTPUT"])] == pytest.approx([9] * 4)


def test_a_gzipped_input_gets_no_side_file(tmp_path, network):
    path = tmp_path / "packed.csv.gz"
    path.write_bytes(gzip.compress("\n".join([HEADER, *ROWS * 500]).encode()))
    assert len(rows(run("assignevents", INPUT=path, NETWORK=network)["OUTPUT"])) == 2500
    assert list(tmp_path.glob("packed*")) == [path]
