"""`splitmixture` and `separatebackground`: recovery of known faults, and time on Landers.

Arguments choose among the parts `three`, `network`, `tetrahedra` and `landers`.
"""

import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from faultnet.algorithms import Catalog, log_density, synthetic_catalog
from faultnet.algorithms.network.planes import describe
from faultnet.algorithms.splitting.split_mixture import split_mixture
from faultnet.algorithms.splitting.tetrahedra import separate_background
from faultnet.tests.algorithms.three_faults import misfits, three_faults
from faultnet.tests.benchmarks._common import data, header, row

FOLDS = 5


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


def landers():
    catalog = Catalog(np.loadtxt(data("landers/landers_3360.csv"), delimiter=",", skiprows=1))
    fold = np.random.default_rng(0).permutation(len(catalog)) % FOLDS
    header(
        "separate", "faults", "planes", "background", "BIC", "held-out", "seconds", "CPU seconds"
    )
    for separate in (False, True):
        started = time.process_time()
        with ThreadPoolExecutor(2) as threads:
            run = split_mixture(catalog, max_kernels=50, separate=separate, executor=threads)
        cpu, held_out = time.process_time() - started, 0.0
        for k in range(FOLDS):
            fitted = split_mixture(catalog.take(fold != k), separate=separate).network
            held_out -= log_density(fitted, catalog.hypocenters[fold == k]).sum() / len(catalog)
        row(
            "on" if separate else "off",
            len(run.network.faults),
            count_planes(run.network),
            f"{run.network.background_weight:.1%}",
            f"{run.bic:,.0f}",
            f"{held_out:.3f}",
            f"{run.seconds:.1f}",
            f"{cpu:.1f}",
        )


if __name__ == "__main__":
    for part in (three, network, tetrahedra, landers):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
            print()
