"""The message for a Python package that this QGIS lacks."""

from __future__ import annotations

import sys

from ..algorithms.language import tr
from ..algorithms.optional import install_instructions

_PACKAGES = ("numpy", "scipy", "pyproj", "shapely", "matplotlib", "sklearn")


def missing_package(error: ImportError) -> str:
    """Say how to install the package that `error` misses. Raise it again if it is none of ours."""
    package = (error.name or "").partition(".")[0]
    if package not in _PACKAGES:
        raise error
    return tr(
        "FaultNet needs the Python package {name}. {instructions}\nThen restart QGIS."
    ).format(name=package, instructions=install_instructions(package, sys.platform))
