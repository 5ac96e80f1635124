"""Keeps the threads that run algorithms alive, because a CRS dies with the thread that made it.

Qt ends a worker after 30 idle seconds. QGIS then frees the PROJ object of each CRS that was first
made there, such as a network's UTM zone, but goes on handing that CRS out as valid. Layers in it
are no longer reprojected, and the next reconstruction fails.
"""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThreadPool

_NEVER = -1


def keep_alive() -> None:
    """This is not undone at unload, since the layers outlive the plugin."""
    # Tasks run in Qt's global pool in QGIS 3.22, and in a pool of their own in later versions.
    own = QgsApplication.taskManager().findChildren(QThreadPool)
    for pool in (QThreadPool.globalInstance(), *own):
        pool.setExpiryTimeout(_NEVER)
