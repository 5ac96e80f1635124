import sys

import pytest

from faultnet.algorithms.errors import FaultNetError
from faultnet.algorithms.optional import install_instructions, require


def test_a_missing_package_is_named_with_instructions(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.metrics", None)
    with pytest.raises(FaultNetError, match="scikit-learn") as caught:
        require("sklearn.metrics")
    assert install_instructions("sklearn", sys.platform) in str(caught.value)


@pytest.mark.parametrize(
    ("platform", "place", "command"),
    [
        ("win32", "OSGeo4W Shell", "pip install scikit-learn"),
        ("darwin", "QGIS.app", "pip install scikit-learn"),
        ("linux", "Debian", "apt install python3-sklearn"),
    ],
)
def test_instructions_suit_the_platform(platform, place, command):
    text = install_instructions("sklearn", platform)
    assert place in text
    assert text.endswith(command)
