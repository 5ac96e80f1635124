"""A real QGIS without a window, for tests, benchmarks and their subprocesses."""

import os
import sys
from pathlib import Path

loaded = {}


def start_qgis(profile):
    """Start QGIS with its settings in the folder `profile`, and load Processing and FaultNet."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(profile)
    from qgis.core import QgsApplication
    from qgis.PyQt.QtCore import QSettings

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(profile))
    app = QgsApplication([], True, str(profile))
    app.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    import faultnet

    Processing.initialize()
    plugin = faultnet.classFactory(None)
    plugin.initProcessing()
    loaded.update(app=app, plugin=plugin)
    return app
