import numpy as np
import pytest

from faultnet.algorithms.forecast.kernels import crowding, sample
from faultnet.algorithms.forecast.mixing import stack
from faultnet.algorithms.forecast.training import Training
from faultnet.tests.algorithms.forecast.sequences import VOLUME, earthquakes


@pytest.mark.parametrize("unevenness", [0, 1, 3])
def test_a_sample_is_small_and_stands_for_all(unevenness):
    weight = np.random.default_rng(0).lognormal(0, unevenness, 20_000)
    weight[::7] = 0
    rows, kept = sample(weight, 1000)
    assert len(rows) == pytest.approx(1000, abs=1)
    assert np.cumsum(kept) == pytest.approx(np.cumsum(weight)[rows] / weight.sum(), abs=2e-3)


def test_declustering_shrinks_a_burst_and_spares_the_rest():
    weight = 1 / crowding(earthquakes(500, 1990, 20, 0, aftershocks=5000), spread_km=60)
    assert weight[:500].mean() > 0.9
    assert weight[500:].sum() < 10


def test_stacking_finds_the_shares_of_a_mixture():
    x = np.random.default_rng(0).normal(np.repeat([0, 3], [3000, 1000]))
    log = -0.5 * (x[:, None] - [0, 3, 9]) ** 2
    assert stack(log, np.ones(4000)) == pytest.approx([0.75, 0.25, 0], abs=0.02)


def test_rehearsals_forecast_later_events_of_the_cut_off():
    events = earthquakes(4000, 1990, 24, 0)
    rehearsals = Training.of(events, VOLUME, 2.5, 0).rehearsals
    assert [len(held.past) for held in rehearsals] == pytest.approx([3500, 3000, 2500], abs=80)
    for held in rehearsals:
        checks = events.take(np.isin(events.hypocenters[:, 0], held.checks[:, 0]))
        assert checks.time.min() > held.past.time.max()
        assert checks.mag.min() == 2.5
