"""The one callback through which long work reports progress and is cancelled."""

from __future__ import annotations

from typing import Callable

Progress = Callable[[float], None]
"""Called often with the fraction done, 0 to 1. It stops the work by raising `Cancelled`."""


def silent(fraction: float) -> None:
    """The callback for callers who do not listen."""


def span(progress: Progress, start: float, stop: float) -> Progress:
    """Return the callback for a step that fills `start` to `stop` of the whole."""
    return lambda fraction: progress(start + (stop - start) * min(fraction, 1.0))
