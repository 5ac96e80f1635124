"""Imports a package that not every QGIS has, or says how to install it."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType

from .errors import FaultNetError
from .language import tr

_PIP_NAMES = {"sklearn": "scikit-learn"}


def require(module: str) -> ModuleType:
    """Return a module such as `sklearn.metrics`, or raise `FaultNetError` with instructions."""
    try:
        return importlib.import_module(module)
    except (ImportError, ValueError) as error:  # ValueError: built against another numpy.
        package = module.partition(".")[0]
        raise FaultNetError(
            tr(
                "This step needs the Python package {name}, which could not be loaded ({reason}). "
                "{instructions}\nThen restart QGIS."
            ).format(
                name=_PIP_NAMES.get(package, package),
                reason=error,
                instructions=install_instructions(package, sys.platform),
            )
        ) from error


def install_instructions(package: str, platform: str) -> str:
    """Say how to add a package, named as it is imported, to QGIS on a `sys.platform`."""
    if platform == "win32":
        text = tr(
            "Open the OSGeo4W Shell from the QGIS folder of the Start menu, and run: "
            "python -m pip install {name}"
        )
    elif platform == "darwin":
        text = tr(
            "In Terminal, run pip with the Python inside your QGIS application, for example: "
            "/Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install {name}"
        )
    else:
        text = tr(
            "Install it with your system's package manager. On Debian or Ubuntu, run: "
            "sudo apt install python3-{package}"
        )
    return text.format(name=_PIP_NAMES.get(package, package), package=package)
