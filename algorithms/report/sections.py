"""Vertical sections through events and fault planes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..language import tr
from ..network.planes import Planes
from ..network.shapes import PLANE
from .figures import INK, chart, literal, tag
from .maps import View, draw_events, ticks_in_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Section:
    """A line on the map, in km, and the swath about it whose events are shown."""

    letter: str
    centre: np.ndarray
    direction: np.ndarray
    """(2,) unit vector from the start to the end."""
    half_length_km: float
    half_swath_km: float = np.inf

    @property
    def name(self) -> str:
        return f"{self.letter}–{self.letter}′"

    def project(self, points: np.ndarray) -> np.ndarray:
        """Return (..., 3) points as distance from the start, depth, and offset from the line."""
        offset = points[..., :2] - self.centre
        across = offset @ [-self.direction[1], self.direction[0]]
        return np.stack([offset @ self.direction + self.half_length_km, points[..., 2], across], -1)

    def cut(self, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return which of (K, 4, 3) rectangles cross the line's plane, and their (M, 2, 2) cuts."""
        start = self.project(corners)
        end = np.roll(start, -1, axis=1)
        crosses = (start[..., 2] > 0) != (end[..., 2] > 0)
        which = crosses.sum(axis=1) == 2
        a, b = start[crosses & which[:, None]], end[crosses & which[:, None]]
        return which, (a + (b - a) * a[:, 2:] / (a[:, 2:] - b[:, 2:]))[:, :2].reshape(-1, 2, 2)


def long_section(points: np.ndarray, view: View) -> Section:
    """Return section A, along the longest horizontal axis of the events in view."""
    xy = points[view.covers(points), :2]
    offset = xy - xy.mean(axis=0)
    direction = _eastward(np.linalg.eigh(offset.T @ offset)[1][:, 1])
    along = offset @ direction
    centre = xy.mean(axis=0) + direction * (along.min() + along.max()) / 2
    return Section("A", centre, direction, 0.51 * max(np.ptp(along), 0.1 * view.size.max()))


def cross_section(letter: str, planes: Planes, k: int, view: View) -> Section:
    """Return the section through the middle half of plane `k`, square to its strike."""
    corners = planes.corners[k]
    azimuth = np.arctan2(*planes.normal[k, :2])
    direction = _eastward(np.array([np.sin(azimuth), np.cos(azimuth)]))
    along_strike_km = np.ptp(corners[:, :2] @ [-direction[1], direction[0]])
    half_km = max(0.5 * view.size[2], 0.6 * np.ptp(corners[:, :2] @ direction))
    return Section(letter, corners.mean(axis=0)[:2], direction, half_km, along_strike_km / 4)


def mark_section(axes: Axes, section: Section) -> None:
    """Draw a section's line on a map."""
    ends = section.centre + np.outer([-1, 1], section.direction) * section.half_length_km
    axes.plot(*ends.T, color="#667085", linewidth=0.8, zorder=3, scalex=False, scaley=False)
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    margin = 0.025 * (high - low).max()
    line = np.linspace(ends[0], ends[1], 200)
    seen = line[((line > low + margin) & (line < high - margin)).all(axis=1)]
    if len(seen):
        tag(axes, seen[0], section.letter, tuple(-8 * section.direction), style="italic")
        tag(axes, seen[-1], section.letter + "′", tuple(8 * section.direction), style="italic")


def draw_section(
    figure: Figure,
    place: Any,
    section: Section,
    view: View,
    hypocenters: np.ndarray,
    fault_id: np.ndarray,
    planes: Planes | None = None,
) -> Axes:
    """Add a true-scale section: the events in its swath, and where it cuts `planes`."""
    from matplotlib.collections import LineCollection

    unit, per_km = view.unit
    axes = chart(
        figure,
        tr("Distance ({unit})").format(unit=unit),
        tr("Depth ({unit})").format(unit=unit),
        place,
    )
    events = section.project(hypocenters)
    near = np.abs(events[:, 2]) <= section.half_swath_km
    near &= np.abs(events[:, 0] - section.half_length_km) <= section.half_length_km
    draw_events(axes, events[near, :2], fault_id[near])
    if planes is not None:
        cuts = list(section.cut(planes.corners[planes.shape == PLANE])[1])
        axes.add_collection(LineCollection(cuts, colors=INK, linewidths=1.3, zorder=4))
    axes.set(xlim=(0, 2 * section.half_length_km), ylim=(view.high[2], view.low[2]), aspect="equal")
    axes.set_title(literal(section.letter), loc="left", style="italic", fontsize=10)
    axes.set_title(literal(section.letter + "′"), loc="right", style="italic", fontsize=10)
    ticks_in_unit(axes.xaxis, per_km)
    ticks_in_unit(axes.yaxis, per_km)
    return axes


def _eastward(direction: np.ndarray) -> np.ndarray:
    return direction if direction[0] >= 0 else -direction
