"""The files that a user's paths and patterns name."""

from __future__ import annotations

import glob
import os
from pathlib import Path


def matching_files(path: str | os.PathLike[str]) -> list[Path]:
    """Return the files that fit * and ? in order of name, or else the path itself.

    No shell expands a pattern on Windows, or after `INPUT=`.
    """
    text = os.path.expanduser(path)
    if os.path.lexists(text):
        return [Path(text)]
    found = sorted(filter(os.path.isfile, glob.glob(text.replace("[", "[[]"))))
    return [Path(name) for name in found or [text]]
