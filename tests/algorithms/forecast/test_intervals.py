import numpy as np

from faultnet.algorithms.forecast.intervals import BLOCKS, interval, time_blocks


def test_interval_covers_the_truth_although_targets_come_in_sequences():
    rng = np.random.default_rng(0)
    covered, naive = [], []
    for _ in range(300):
        sizes = np.minimum(rng.pareto(1.1, 200) + 1, 300).astype(int)
        sequence = np.repeat(np.arange(200), sizes)
        days = rng.uniform(0, 1460, 200)[sequence] + rng.exponential(3, len(sequence))
        gain = 0.2 + rng.normal(0, 1, 200)[sequence] + rng.normal(0, 0.5, len(sequence))
        low, high = interval(gain, time_blocks(days))
        covered.append(low < 0.2 < high)
        naive.append(abs(gain.mean() - 0.2) < 1.96 * gain.std() / np.sqrt(len(gain)))
    print(np.mean(covered), np.mean(naive))
    assert 0.91 < np.mean(covered) < 0.99
    assert np.mean(naive) < 0.5


def test_too_few_blocks_give_no_interval():
    assert np.isnan(interval(np.arange(40.0), np.arange(40) // 10)).all()


def test_equal_gains_give_a_point():
    assert interval(np.full(40, 0.5), np.arange(40) // 2) == (0.5, 0.5)


def test_events_without_times_are_cut_into_runs():
    assert np.bincount(time_blocks(np.full(3 * BLOCKS, np.nan))).tolist() == [3] * BLOCKS
