"""Shows the manual that comes with the plugin. It needs no network and no Markdown viewer."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QTextCharFormat, QTextCursor
from qgis.PyQt.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.language import tr

ROOT = Path(__file__).parents[1]
_IMAGE_WIDTH = 760


class _Browser(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.sourceChanged.connect(self._go_to_section)

    def _go_to_section(self, link: QUrl) -> None:
        """Qt gives Markdown's headings no anchors, so a link to one would open the page's top."""
        block = self.document().begin()
        while link.hasFragment() and block.isValid():
            name = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and name == link.fragment():
                anchor, cursor = QTextCharFormat(), QTextCursor(block)
                anchor.setAnchor(True)
                anchor.setAnchorNames([name])
                cursor.movePosition(cursor.MoveOperation.EndOfBlock, cursor.MoveMode.KeepAnchor)
                cursor.mergeCharFormat(anchor)
                self.scrollToAnchor(name)
                return
            block = block.next()

    def loadResource(self, kind: int, name: QUrl) -> object:
        """Shrink pictures to fit the page."""
        found = super().loadResource(kind, name)
        if found and name.path().endswith(".png"):
            image = QImage.fromData(found)
            if image.width() > _IMAGE_WIDTH:
                return image.scaledToWidth(_IMAGE_WIDTH, Qt.TransformationMode.SmoothTransformation)
        return found


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("FaultNet manual"))
        self.resize(860, 720)
        self.browser = _Browser()
        self.browser.setOpenExternalLinks(True)
        self.browser.document().setDocumentMargin(20)
        buttons = QHBoxLayout()
        for label, action in (
            (tr("Back"), self.browser.backward),
            (tr("Tutorial"), lambda: self._open("docs/tutorial.md")),
            (tr("Contents"), lambda: self._open("README.md")),
        ):
            button = QPushButton(label)
            button.setAutoDefault(False)
            button.clicked.connect(action)
            buttons.addWidget(button)
        buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.addLayout(buttons)
        layout.addWidget(self.browser)
        self._open("docs/tutorial.md")

    def _open(self, page: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(ROOT / page)))
