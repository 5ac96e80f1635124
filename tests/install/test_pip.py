"""`pip install` gives `faultnet.algorithms` to a Python that has no QGIS."""

import subprocess
import sys

import pytest

from faultnet.tests.processing.running import local_csv

NOTEBOOK = """
import importlib, pkgutil, sys
sys.path.insert(0, sys.argv[1])
sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "PyQt6", "osgeo", "sklearn"]))
from faultnet import algorithms

assert algorithms.__file__.startswith(sys.argv[1])
for module in pkgutil.walk_packages(algorithms.__path__, "faultnet.algorithms."):
    importlib.import_module(module.name)
from faultnet.algorithms import *

catalog = read_catalog(sys.argv[2]).catalog
print(len(describe(reconstruct(catalog).network).strike))
"""


def pip(command, *arguments):
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    subprocess.run([sys.executable, "-I", "-m", "pip", command, *offline, *arguments], check=True)


def modules(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.py")}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_notebook_reconstructs_a_network(repository, tmp_path, source):
    site, wanted = tmp_path / "site", f"git+{repository.as_uri()}"
    if source == "wheel":
        pip("wheel", "--wheel-dir", tmp_path, wanted)
        (wanted,) = tmp_path.glob("faultnet-*-py3-none-any.whl")
    pip("install", "--no-compile", "--target", site, wanted)
    assert [path.name for path in (site / "faultnet").iterdir()] == ["algorithms"]
    assert modules(site / "faultnet" / "algorithms") == modules(repository / "algorithms")

    # The system's Python, since .venv would find the checkout.
    command = ["/usr/bin/python3", "-I", "-c", NOTEBOOK, site, local_csv(tmp_path)]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == "2"
