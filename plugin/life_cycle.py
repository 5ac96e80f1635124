"""What QGIS calls when it loads and unloads the plugin."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt import sip

from ..processing.provider import FaultNetProvider
from .styles import STYLES

ICON = Path(__file__).with_name("icon.svg")


class FaultNetPlugin:
    def __init__(self) -> None:
        self._provider: FaultNetProvider | None = None

    def initProcessing(self) -> None:
        """Register the provider. `qgis_process` calls this, and never `initGui`."""
        if self._provider is None:
            self._provider = FaultNetProvider(str(ICON), STYLES)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = None
