from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt import sip

import faultnet
from faultnet.tests import headless
from faultnet.tests.processing.running import local_csv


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


def test_an_open_dialog_still_runs_after_a_reload(tmp_path):
    """A dialog holds its own copy of an algorithm, which QGIS asks for its provider."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("faultnet:reconstruct")
    provider = algorithm.provider()
    headless.loaded["plugin"].unload()
    headless.loaded["plugin"].initProcessing()
    assert not sip.isdeleted(provider)
    assert algorithm.id() == "faultnet:reconstruct"
    parameters = {"INPUT": str(local_csv(tmp_path)), "OUTPUT": "TEMPORARY_OUTPUT"}
    results, _ = algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback())
    assert results["FAULTS"] == 2
