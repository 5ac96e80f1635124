from qgis.PyQt.QtCore import QPoint, QUrl

from faultnet.plugin.manual import ROOT, Manual


def test_a_link_to_a_section_opens_at_its_heading():
    manual = Manual(None)
    manual.show()
    for page, anchor, heading in (
        ("algorithms.md", "condense", "condense"),
        ("algorithms.md", "reconstruct", "reconstruct"),
        ("methods/reconstruction.md", "the-variance-floor", "The variance floor"),
    ):
        link = QUrl.fromLocalFile(str(ROOT / "docs" / page))
        link.setFragment(anchor)
        manual.resize(600, 200)
        manual.browser.setSource(link)
        assert manual.browser.cursorForPosition(QPoint(30, 8)).block().text() == heading
    manual.close()
