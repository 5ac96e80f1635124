"""The network combined with smoothing, with every choice made on the training catalog."""

from __future__ import annotations

from concurrent.futures import Executor

from ..catalog.catalog import Catalog
from ..progress import Progress
from . import adaptive
from .mixing import mix
from .model import Model
from .training import Split
from .volume import Volume


def fit(
    network: Model,
    events: Catalog,
    split: Split,
    volume: Volume,
    progress: Progress,
    executor: Executor | None,
) -> Model:
    """Return the blend."""
    smooth = adaptive.fit(events, split, volume, progress, executor)
    return mix([network, smooth], [0.5, 0.5], network.n_parameters + smooth.n_parameters)
