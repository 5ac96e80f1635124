"""The plugin, installed in a clean profile from its ZIP and from git."""

import configparser
import re
import subprocess
import zipfile
from pathlib import PurePosixPath

import pytest

from faultnet.tests.command_line import QgisProcess
from faultnet.tests.processing.running import local_csv

REQUIRED = "name description about version qgisMinimumVersion author email tracker repository"
STRAY = ("plugin/.hidden.py", "algorithms/__pycache__/a.pyc", "algorithms/a.so", "docs/a.csv")


@pytest.fixture(scope="module")
def package(repository, tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    subprocess.run(["git", "clone", "--quiet", repository, source], check=True)
    for name in STRAY:
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).touch()
    subprocess.run(["make", "package"], cwd=source, check=True)
    (path,) = (source / "dist").iterdir()
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_the_zip_meets_the_rules_of_the_plugin_directory(package, repository):
    paths = [PurePosixPath(name) for name in package.namelist()]
    assert package.testzip() is None
    assert sum(entry.compress_size for entry in package.infolist()) < 20e6
    assert {path.parts[0] for path in paths} == {"faultnet"}
    assert not [p for p in paths for part in p.parts if re.match(r"\.|tests$|__pycache__", part)]
    assert not [p for p in paths if p.suffix != ".png" and b"\0" in package.read(str(p))]

    parser = configparser.ConfigParser()
    parser.read_string(package.read("faultnet/metadata.txt").decode())
    metadata = parser["general"]
    assert all(metadata[key] for key in REQUIRED.split())
    for name in ("__init__.py", "LICENSE", metadata["icon"]):
        assert package.read(f"faultnet/{name}")
    assert package.filename.endswith(f"faultnet-{metadata['version']}.zip")
    assert f'\nversion = "{metadata["version"]}"\n' in (repository / "pyproject.toml").read_text()


def test_the_zip_holds_all_of_the_plugin_and_no_stray_file(package, repository):
    shipped = {name.removeprefix("faultnet/") for name in package.namelist()}
    needed = {
        path.relative_to(repository).as_posix()
        for pattern in ("algorithms/**/*.*", "processing/**/*.*", "plugin/**/*.*", "i18n/*.po")
        for path in repository.glob(pattern)
    }
    assert needed - shipped == set() == shipped.intersection(STRAY)


def run_main_job(qgis_process):
    catalog = local_csv(qgis_process.home)
    outputs = {"OUTPUT": "faults.gpkg", "TRACES": "traces.gpkg", "EVENTS": "events.gpkg"}
    results = qgis_process.results("reconstruct", INPUT=catalog, REPORT="report.html", **outputs)
    assert results["FAULTS"] == 2
    for name in (*outputs.values(), "report.html"):
        assert (qgis_process.home / name).stat().st_size > 0


def test_from_the_zip_the_main_job_runs_without_scikit_learn(package, tmp_path):
    qgis_process = QgisProcess(tmp_path)
    package.extractall(qgis_process.plugins)
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("import sys; sys.modules['sklearn'] = None")
    qgis_process.environment["PYTHONPATH"] = str(tmp_path / "site")
    qgis_process.enable()
    run_main_job(qgis_process)

    fields = ["FIELD_A=fault_id", "FIELD_B=fault_id"]
    done = qgis_process("run", "faultnet:compareclusters", "--", "INPUT=events.gpkg", *fields)
    assert done.returncode != 0 and "needs the Python package scikit-learn" in done.stderr


def test_from_a_git_url_the_main_job_runs(repository, tmp_path):
    qgis_process = QgisProcess(tmp_path)
    clone = ["git", "clone", "--quiet", repository.as_uri(), qgis_process.plugins / "faultnet"]
    subprocess.run(clone, check=True)
    qgis_process.enable()
    run_main_job(qgis_process)
