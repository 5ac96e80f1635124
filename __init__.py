"""FaultNet: 3-D fault networks from earthquake catalogs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .plugin.life_cycle import FaultNetPlugin


def classFactory(iface: Any) -> FaultNetPlugin:
    """The entry point for QGIS. The import waits until here, so that notebooks need no QGIS."""
    from .plugin.life_cycle import FaultNetPlugin

    return FaultNetPlugin(iface)
