"""What the benchmarks share."""

import resource
import sys
from pathlib import Path

import numpy as np

from faultnet.algorithms import Catalog, log_density, read_catalog

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def data(relative):
    """Return the path of real data, or end the benchmark if it is not there."""
    if not (DATA / relative).exists():
        print(f"Skipped: ../shared/data/{relative} is absent.")
        sys.exit(0)
    return DATA / relative


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def peak_gb():
    """Return the most memory that this process has held so far."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def southern_california(start="1981-01-01", end="2011-07-01", **filters):
    """Return SCEDC's earthquakes in the test volume of Kamer et al. (2020, section 5)."""
    years = range(int(start[:4]), int(end[:4]) + 1)
    files = [data(f"scedc/{year}.catalog.gz") for year in years]
    volume = {"extent": (-121, 32.5, -115, 36), "min_depth_km": 0, "max_depth_km": 20}
    return read_catalog(files, start=start, end=end, **volume, **filters).catalog


def landers():
    """Return the 3,360 events of Kamer et al. (2020)."""
    return Catalog(np.loadtxt(data("landers/landers_3360.csv"), delimiter=",", skiprows=1))


def held_out(method, catalog, folds=5, **options):
    """Mean negative log likelihood of each event under the network fitted without its fold."""
    fold = np.random.default_rng(0).permutation(len(catalog)) % folds
    total = 0.0
    for k in range(folds):
        network = method(catalog.take(fold != k), **options).network
        total -= log_density(network, catalog.hypocenters[fold == k]).sum()
    return total / len(catalog)
