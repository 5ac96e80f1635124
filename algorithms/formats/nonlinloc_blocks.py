"""The locations in a NonLinLoc hypocenter file, and the frame that each is in."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..progress import Progress

_KEPT = frozenset(
    [
        "NLLOC",
        "PUBLIC_ID",
        "HYPOCENTER",
        "GEOGRAPHIC",
        "QUALITY",
        "STATISTICS",
        "STAT_GEOG",
        "TRANSFORM",
        "FOCALMECH",
    ]
)
_QUOTED = re.compile(r'"([^"]*)"')
_COVARIANCE = (("CovXX", "XY", "XZ"), ("XY", "YY", "YZ"), ("XZ", "YZ", "ZZ"))


@dataclass
class Block:
    """One location: the lines from NLLOC to END_NLLOC, by their first word."""

    line: int
    lines: dict[str, str] = field(default_factory=dict)
    closed: bool = False

    def words(self, keyword: str, label: str = "", count: int = 1) -> list[str]:
        """Return the `count` words that follow a label, or the keyword; empty where missing."""
        words, label = self.lines.get(keyword, "").split(), label or keyword
        found = words[words.index(label) + 1 :][:count] if label in words else []
        return found + [""] * (count - len(found))

    def numbers(self, keyword: str, *labels: str) -> np.ndarray:
        """Return the number after each label; NaN where there is none."""
        return np.array([number(self.words(keyword, label)[0]) for label in labels])

    @property
    def name(self) -> str:
        """The name of its files, without their folder and `.loc.hyp`."""
        return re.split(r"[/\\:]", self._quoted(0))[-1]

    @property
    def status(self) -> str:
        return self._quoted(1)

    @property
    def transform(self) -> str:
        return self.words("TRANSFORM")[0]

    def covariance(self) -> np.ndarray:
        """Return (3, 3) km² along the grid's axes; NaN if it was not computed."""
        covariance = np.array([self.numbers("STATISTICS", *row) for row in _COVARIANCE])
        known = (np.diag(covariance) >= 0).all() and 0 < np.abs(covariance).max() < 1e12
        return covariance if known else np.full((3, 3), np.nan)

    def to_true_axes(self) -> np.ndarray:
        """Return the (3, 3) matrix that takes a step along the grid to east, north and down."""
        if self.transform in ("", "NONE", "GLOBAL"):
            return np.eye(3)
        lon, lat = np.radians(self.numbers("GEOGRAPHIC", "Long", "Lat"))
        labels = ("RotCW", "LongOrig", "LatOrig", "FirstStdParal", "SecondStdParal")
        turn, lon0, lat0, first, second = np.radians(self.numbers("TRANSFORM", *labels))
        # The convergence of the meridians, to first order in the distance from the grid's origin.
        parallel = {"LAMBERT": (first + second) / 2, "AZIMUTHAL_EQUIDIST": (lat + lat0) / 2}
        from_origin = (lon - lon0 + np.pi) % (2 * np.pi) - np.pi
        convergence = from_origin * np.sin(parallel.get(self.transform, lat))
        if self.transform in ("SIMPLE", "SDC"):  # Their parallels stay straight: a shear.
            return np.array([[1, convergence, 0], [0, 1, 0], [0, 0, 1]]) @ _clockwise(-turn)
        # RotCW is the angle from the grid's y axis clockwise to north.
        return _clockwise(convergence - turn)

    def _quoted(self, index: int) -> str:
        return [*_QUOTED.findall(self.lines["NLLOC"]), "", ""][index]


def split_blocks(lines: Sequence[str], progress: Progress) -> Iterator[Block]:
    """Yield a file's locations, without their phases."""
    block = None
    for index, line in enumerate(lines):
        if not index % 20_000:
            progress(index / len(lines))
        keyword = (line.split(None, 1) or [""])[0]
        if keyword == "NLLOC" or (block and keyword in block.lines):
            if block:
                yield block
            block = Block(index + 1, {"NLLOC": ""})
        if block and keyword in _KEPT:
            block.lines[keyword] = line
        elif block and keyword in ("PHASE", "END_NLLOC"):
            block.closed = True
    if block:
        yield block


def number(word: str) -> float:
    """Return a word's value; NaN if it is not a finite number."""
    try:
        value = float(word)
    except ValueError:
        return math.nan
    return value if abs(value) < 1e20 else math.nan


def _clockwise(angle: float) -> np.ndarray:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
