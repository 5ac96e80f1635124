"""What the benchmarks share."""

import sys
from pathlib import Path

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
