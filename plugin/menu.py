"""The FaultNet menu, under Plugins."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsProcessingProvider
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu
from qgis.utils import plugins

from ..algorithms.language import tr
from .manual import Manual
from .sample import Sample


class Menu:
    def __init__(self, iface: Any, provider: QgsProcessingProvider) -> None:
        self._iface, self._provider = iface, provider
        self._manual: Manual | None = None
        self._menu = menu = QMenu("FaultNet", iface.mainWindow())
        menu.setIcon(provider.icon())
        theme = QgsApplication.getThemeIcon

        self._sample = Sample(iface, lambda busy: sample.setEnabled(not busy))
        sample = _add(menu, provider.icon(), tr("Show a sample"), self._sample.start)
        _add(menu, theme("/processingAlgorithm.svg"), tr("Reconstruct fault network…"), self._run)
        models = menu.addMenu(theme("/processingModel.svg"), tr("Open in the model designer"))
        for algorithm in provider.algorithms():
            if hasattr(algorithm, "for_designer"):
                _add(
                    models, QIcon(), algorithm.displayName(), partial(self._edit, algorithm.name())
                )
        menu.addSeparator()
        _add(menu, theme("/mActionHelpContents.svg"), tr("Manual"), self._show_manual)
        iface.pluginMenu().addMenu(menu)

    def remove(self) -> None:
        self._sample.stop()
        for widget in (self._manual, self._menu):
            if widget is not None and not sip.isdeleted(widget):
                widget.close()
                widget.deleteLater()
        if not sip.isdeleted(self._menu):
            self._iface.pluginMenu().removeAction(self._menu.menuAction())

    def _run(self) -> None:
        if self._can_open("reconstruct"):
            from qgis import processing

            processing.execAlgorithmDialog("faultnet:reconstruct")

    def _edit(self, name: str) -> None:
        if self._can_open(name):
            from processing.modeler.ModelerDialog import ModelerDialog  # That of QGIS.

            dialog = ModelerDialog.create(self._provider.algorithm(name).for_designer())
            saved = QgsApplication.processingRegistry().providerById("model")
            dialog.update_model.connect(saved.refreshAlgorithms)
            dialog.show()
            dialog.activate()

    def _can_open(self, name: str) -> bool:
        if self._provider.algorithm(name) is None:
            problem = self._provider.warningMessage()
        elif "processing" not in plugins:
            problem = tr("Turn on Processing in Plugins → Manage and Install Plugins.")
        else:
            return True
        self._iface.messageBar().pushMessage("FaultNet", problem, Qgis.MessageLevel.Critical, 0)
        return False

    def _show_manual(self) -> None:
        self._manual = self._manual or Manual(self._iface.mainWindow())
        self._manual.show()
        self._manual.raise_()


def _add(menu: QMenu, icon: QIcon, label: str, run: Callable[[], None]) -> Any:
    action = menu.addAction(icon, label)
    action.triggered.connect(lambda _checked: run())
    return action
