import numpy as np
import pytest

from faultnet.algorithms.catalog.catalog import Catalog
from faultnet.algorithms.forecast.evaluate import Evaluation, Gain, Score
from faultnet.algorithms.forecast.models import BASELINES
from faultnet.algorithms.forecast.verdict import verdict


def said(gains, halves):
    found = [
        Gain(model, baseline, 2.5, gain, gain - half, gain + half)
        for model in ("network", "blend")
        for baseline, gain, half in zip(BASELINES, gains, np.broadcast_to(halves, 4))
    ]
    scores, targets = [Score("network", 2.5, 9, 1.0, 10)], Catalog(np.zeros((9, 3)))
    return verdict(Evaluation(scores, found, targets, {}, np.ones(1), {}, {}, []))


@pytest.mark.parametrize(
    ("gains", "halves", "words"),
    [
        ([2, 1, 0.5, 0.2], 0.1, "network wins"),
        ([2, 1, 0.5, -0.2], 0.1, "network loses"),
        ([2, 1, 0.5, 0.05], 0.1, "No clear result: the network leads"),
        ([2, 1, 0.5, -0.05], 0.1, "No clear result: the network trails"),
        ([2, 1, 0.5, 0.2], [0.1, 3, 0.1, 0.1], "No clear result"),
        ([2, 1, -0.2, -0.3], [0.1, 0.1, 0.1, 1], "network loses"),
        ([2, 1, 0.5, 0.2], np.nan, "No verdict"),
    ],
)
def test_only_a_gain_beyond_every_interval_is_a_win(gains, halves, words):
    lines = said(gains, halves)
    assert words in lines[0] and "is Adaptive smoothing" in lines[1]
    assert "nan" not in " ".join(lines)
