"""ACLUD: 100 runs on the 3,360 Landers events, and against OADC where errors are uneven."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from faultnet.algorithms import Catalog, log_density
from faultnet.algorithms.aclud.aclud import aclud
from faultnet.algorithms.synthetic.attributes import with_location_errors
from faultnet.tests.algorithms.aclud.uneven import PLANES, recovered, uneven_errors
from faultnet.tests.benchmarks._common import data, header, row

FOLDS, SEEDS = 5, 10


def held_out(catalog, **options):
    """Mean negative log likelihood, with the folds of the `landers` benchmark."""
    fold = np.random.default_rng(0).permutation(len(catalog)) % FOLDS
    total = 0.0
    for k in range(FOLDS):
        network = aclud(catalog.take(fold != k), **options).network
        total -= log_density(network, catalog.hypocenters[fold == k]).sum()
    return total / len(catalog)


def landers(executor, with_held_out):
    """The file has no errors. Made-up ones time the expected distances, and mean nothing more."""
    catalog = Catalog(np.loadtxt(data("landers/landers_3360.csv"), delimiter=",", skiprows=1))
    made_up = with_location_errors(catalog, np.random.default_rng(0), 0.4).covariance
    header("method", "error (km)", "faults", "background", "BIC", "held-out", "seconds", "CPU s")
    for name, events, error_km in (
        ("OADC, error estimated", catalog, 0),
        ("OADC, error given", catalog, 1),
        ("ACLUD, made-up errors", replace(catalog, covariance=made_up), 0),
    ):
        options = {"runs": 100, "error_km": error_km, "executor": executor}
        started = time.process_time()
        result = aclud(events, **options)
        cpu = time.process_time() - started
        scored = with_held_out and events is catalog
        row(
            name,
            f"{result.uniform_km:.2f}" if result.uniform_km else "own",
            len(result.network.faults),
            f"{result.network.background_weight:.1%}",
            f"{result.bic:,.0f}",
            f"{held_out(events, **options):.3f}" if scored else "–",
            f"{result.seconds:.1f}",
            f"{cpu:.1f}",
        )


def uneven(executor):
    header(
        "method", "error (km)", f"true planes found, of {len(PLANES)}", "least", "most", "faults"
    )
    truths = [uneven_errors(seed) for seed in range(SEEDS)]
    for error_km in (None, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0):
        options = {"oadc": True, "error_km": error_km} if error_km else {}
        networks = [aclud(t.catalog, runs=20, executor=executor, **options).network for t in truths]
        found = [recovered(truth.network, network) for truth, network in zip(truths, networks)]
        faults = np.mean([len(network.faults) for network in networks])
        name = "OADC" if error_km else "ACLUD"
        row(
            name,
            error_km or "own",
            f"{np.mean(found):.1f}",
            min(found),
            max(found),
            f"{faults:.1f}",
        )


def main(parts):
    """`held-out` adds ten fits of 100 runs."""
    with ThreadPoolExecutor(2) as executor:
        if "uneven" in parts:
            uneven(executor)
            print()
        if {"landers", "held-out"} & set(parts):
            landers(executor, "held-out" in parts)


if __name__ == "__main__":
    main(sys.argv[1:] or ["uneven", "landers"])
