"""What QGIS calls when it loads and unloads the plugin."""

from __future__ import annotations


class FaultNetPlugin:
    def initProcessing(self) -> None:
        """Register the provider."""
