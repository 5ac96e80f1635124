"""Shows FaultNet in the language of QGIS, if `i18n/` has a translation for it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis, QgsMessageLog, QgsSettings
from qgis.PyQt.QtCore import QLocale

from ..algorithms.language import read_po, set_translator, tr, usable

FOLDER = Path(__file__).parents[1] / "i18n"


def install() -> None:
    """Load the translation. Call it before anything makes a label."""
    remove()
    path = _file_for(_locale())
    if path is None:
        return
    try:
        translations = usable(read_po(path))
    except (OSError, ValueError) as error:
        message = tr(
            "The translation {path} cannot be read ({reason}), so FaultNet is in English. "
            "Install the plugin again."
        ).format(path=path, reason=error)
        QgsMessageLog.logMessage(message, "FaultNet", Qgis.MessageLevel.Warning)
        return
    set_translator(lambda text: translations.get(text, text))


def remove() -> None:
    """Go back to English."""
    set_translator(str)


def _locale() -> str:
    # QgsApplication.locale() follows the number format, which users set apart from the language.
    settings = QgsSettings()
    if settings.value("locale/overrideFlag", False, type=bool):
        return str(settings.value("locale/userLocale", ""))
    return QLocale.system().name()


def _file_for(locale: str) -> Path | None:
    """Return the file for a locale such as de_CH, or else that for its language."""
    files = {path.stem.lower(): path for path in FOLDER.glob("*.po")}
    name = locale.lower().replace("-", "_")
    return files.get(name) or files.get(name.partition("_")[0])
