"""Speed and accuracy of `faultnet:multifractal`, run with its defaults through Processing.

Arguments: `speed` or `accuracy` for one part.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from faultnet.tests.algorithms.multifractal import measures
from faultnet.tests.benchmarks._common import header, peak_gb, row, southern_california
from faultnet.tests.headless import start_qgis
from faultnet.tests.processing.running import geographic_csv, rows, run, write_csv

SEEDS = {2_000: 10, 4_096: 10, 16_384: 2, 50_000: 1}
Q = np.arange(11) / 2


def speed(folder):
    catalog = southern_california(start="2005-01-01")
    path = geographic_csv(folder, catalog.take(np.argsort(catalog.time)[-50_000:]))
    header("50,000 SCEDC events", "seconds (target 60)", "CPU seconds", "peak GB", "D₂")
    for positions, name in enumerate(["hypocenters", "epicenters"]):
        start, cpu = time.perf_counter(), time.process_time()
        result = run("multifractal", INPUT=path, POSITIONS=positions, REPORT=folder / "report.html")
        seconds = f"{time.perf_counter() - start:.0f}", f"{time.process_time() - cpu:.0f}"
        row(name, *seconds, f"{peak_gb():.1f}", f"{result['D2']:.2f}")


def accuracy(folder):
    def errors(make, truth, tolerance, count):
        worst = []
        for seed in range(SEEDS[count]):
            path = write_csv(folder / "set.csv", "x_km,y_km,depth_km", make(count, seed).tolist())
            table = rows(run("multifractal", INPUT=path, SEED=seed)["OUTPUT"])
            worst.append(np.abs(np.array([entry["dq"] for entry in table], float) - truth).max())
        failed = np.count_nonzero(~(np.array(worst) <= tolerance))
        return f"{np.max(worst):.2f}" + (f" ({failed} over)" if failed else "")

    sierpinski = measures.equation_4_4(Q)
    sets = {
        "Sierpinski, 4ⁿ points in cells": (measures.sierpinski_grid, sierpinski, 0.1),
        "Sierpinski, random draws": (measures.sierpinski, sierpinski, 0.1),
    }
    for d, name in enumerate(["line", "plane", "cube"], 1):
        sets[name] = (lambda count, seed, d=d: measures.uniform(d, count, seed), d, 0.15)
    header("largest error", "target", *(f"{n:,} points × {seeds}" for n, seeds in SEEDS.items()))
    for name, (make, truth, tolerance) in sets.items():
        row(name, tolerance, *(errors(make, truth, tolerance, count) for count in SEEDS))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_qgis(Path(scratch) / "profile")
        for part in (speed, accuracy):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))
                print()
