import numpy as np
import pytest

from faultnet.algorithms.bvalue.faults import fault_b_values
from faultnet.algorithms.catalog.catalog import Catalog

from . import fields


def test_small_faults_have_little_bias_and_honest_errors():
    found = fault_b_values(*fields.small_faults(1000, 110))
    known = np.isfinite(found.b)
    assert found.mc[known].min() == found.together.mc
    assert found.b[known].mean() == pytest.approx(1, abs=0.03)
    assert np.mean(np.abs(found.b - 1)[known] < 2 * found.error[known]) > 0.9


def test_a_catalog_cut_where_it_is_complete_loses_no_events():
    ids = np.arange(1, 301)
    mag = fields.magnitudes(np.random.default_rng(0), np.ones(300 * 60), least=2.5)
    found = fault_b_values(ids, Catalog(np.zeros((len(mag), 3)), mag=mag), np.repeat(ids, 60))
    assert np.mean(found.count == 60) > 0.97 and found.together.mc == 2.5
    assert np.nanmean(found.b) == pytest.approx(1, abs=0.04)


def test_a_fault_that_is_clearly_better_recorded_gets_a_lower_mc():
    ids, catalog, assigned = fields.small_faults(20, 1000)
    catalog.mag[assigned == 1] -= 1
    found = fault_b_values(ids, catalog, assigned)
    assert found.mc[0] == pytest.approx(found.together.mc - 1, abs=0.11)


def test_completeness_that_changes_with_time_is_warned_of():
    catalog = fields.improving(0, count=120_000)
    found = fault_b_values(np.array([1]), catalog, np.ones(len(catalog), dtype=int))
    assert "changes with time" in found.warnings[0]


def test_faults_without_events_have_no_value():
    ids, catalog, assigned = fields.small_faults(2, 500)
    assert np.isfinite(fault_b_values(np.array([7, 2]), catalog, assigned).b).tolist() == [0, 1]
    found = fault_b_values(ids, catalog, 0 * assigned)
    assert np.isnan(found.count).all() and "No fault has a b-value" in found.warnings[0]
