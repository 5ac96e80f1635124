"""The 3,360 Landers events of Kamer et al. (2020): counts, BIC, held-out likelihood and time."""

import numpy as np

from faultnet.algorithms import Catalog, log_density, reconstruct
from faultnet.tests.benchmarks._common import data, header, row

FOLDS = 5


def held_out(catalog, **options):
    """Mean negative log likelihood of each event under the network fitted without its fold."""
    fold = np.random.default_rng(0).permutation(len(catalog)) % FOLDS
    total = 0.0
    for k in range(FOLDS):
        network = reconstruct(catalog.take(fold != k), **options).network
        total -= log_density(network, catalog.hypocenters[fold == k]).sum()
    return total / len(catalog)


def main():
    catalog = Catalog(np.loadtxt(data("landers/landers_3360.csv"), delimiter=",", skiprows=1))
    header("criterion", "refine", "atoms", "faults", "background", "BIC", "held-out", "seconds")
    for criterion in ("global", "local"):
        for refine in (False, True):
            runs = [reconstruct(catalog, criterion=criterion, refine=refine) for _ in range(5)]
            network = runs[0].network
            row(
                criterion,
                "on" if refine else "off",
                runs[0].atoms,
                len(network.faults),
                f"{network.background_weight:.1%}",
                f"{runs[0].bic:,.0f}",
                f"{held_out(catalog, criterion=criterion, refine=refine):.3f}",
                f"{np.median([run.seconds for run in runs]):.2f}",
            )


if __name__ == "__main__":
    main()
