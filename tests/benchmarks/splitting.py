"""`splitmixture` and `separatebackground`: recovery of known faults.

Arguments choose among the parts `three`, `network` and `tetrahedra`.
"""

import sys
import time
from collections import Counter

import numpy as np

from faultnet.algorithms import Catalog, synthetic_catalog
from faultnet.algorithms.network.planes import describe
from faultnet.algorithms.splitting.split_mixture import split_mixture
from faultnet.algorithms.splitting.tetrahedra import separate_background
from faultnet.tests.algorithms.three_faults import misfits, three_faults
from faultnet.tests.benchmarks._common import header, row


def count_planes(network):
    return (describe(network).shape == "plane").sum()


def three():
    limits = {"strike": 1, "dip": 1, "length": 0.15, "width": 0.15}
    header("separate", "most kernels", "K chosen: seeds", "within limits", *limits)
    for separate, most, seeds in ((True, 10, 100), (False, 10, 100), (True, 50, 20)):
        options = {"separate": separate, "max_kernels": most}
        runs = [split_mixture(three_faults(s).catalog, seed=s, **options) for s in range(seeds)]
        worst = np.array([misfits(run.network).max(axis=0) for run in runs if run.kernels == 3])
        good = (worst <= list(limits.values())).all(axis=1).sum()
        chosen = dict(Counter(run.kernels for run in runs))
        row("on" if separate else "off", most, chosen, good, *worst.max(axis=0).round(3))


def network():
    header("separate", "planes of 20, by seed", "runs that warn")
    for separate in (False, True):
        runs = [
            split_mixture(synthetic_catalog(seed=s).catalog, separate=separate) for s in range(3)
        ]
        planes = ", ".join(str(count_planes(run.network)) for run in runs)
        row("on" if separate else "off", planes, sum(bool(run.notes) for run in runs))


def tetrahedra():
    def shares(label, catalog, which=lambda seed: slice(None)):
        kept = [
            separate_background(catalog(s), seed=s).clustered[which(s)].mean() for s in range(20)
        ]
        row(label, *(f"{share:.1%}" for share in (np.mean(kept), min(kept), max(kept))))

    def scattered(seed, count=4000):
        return Catalog(np.random.default_rng([1, seed]).uniform(0, [40, 30, 15], (count, 3)))

    made = [synthetic_catalog(seed=seed) for seed in range(20)]
    header("events, 20 seeds", "clustered", "least", "most")
    shares("three faults", lambda s: three_faults(s).catalog)
    shares("20 faults: on them", lambda s: made[s].catalog, lambda s: made[s].fault_id > 0)
    shares("20 faults: background", lambda s: made[s].catalog, lambda s: made[s].fault_id == 0)
    shares("purely random", scattered)
    catalog, ticks = scattered(0, 400_000), [time.process_time()]
    separate_background(catalog, progress=lambda _: ticks.append(time.process_time()))
    total, gap = ticks[-1] - ticks[0], np.diff(ticks).max()
    print(f"400,000 events: {total:.1f} CPU seconds, at most {gap:.1f} between checks for Cancel")


if __name__ == "__main__":
    for part in (three, network, tetrahedra):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
            print()
