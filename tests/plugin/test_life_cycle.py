from qgis.core import QgsApplication

import faultnet
from faultnet.tests import headless


def test_the_plugin_unloads_and_loads_again():
    registry = QgsApplication.processingRegistry()
    plugin = headless.loaded["plugin"]
    plugin.unload()
    assert registry.providerById("faultnet") is None
    plugin.unload()

    plugin = headless.loaded["plugin"] = faultnet.classFactory(None)
    plugin.initProcessing()
    plugin.initGui()
    assert not registry.algorithmById("faultnet:reconstruct").icon().pixmap(16).isNull()
    assert registry.providerById("faultnet").warningMessage() == ""
