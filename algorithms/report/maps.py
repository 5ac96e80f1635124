"""Maps of events and faults. Everything is drawn in km of the frame; only the ticks differ."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..catalog.frame import Frame
from ..language import tr
from ..network.planes import Planes
from ..network.shapes import DIFFUSE, LINE, PLANE
from .figures import FULL_WIDTH, GREY, INK, PALETTE, chart, new_figure, tag
from .page import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

MOST_DOTS = 40_000
"""More events than this add time and bytes to a figure, and nothing to see."""


@dataclass(frozen=True, eq=False)
class View:
    """The box, in km, that a report's figures show."""

    low: np.ndarray
    high: np.ndarray

    @classmethod
    def around(cls, points: np.ndarray, strays: float = 0.03) -> View:
        """Return the box of (N, 3) points with a margin.

        Up to the share `strays` is left out on each side, if it lies far from the rest.
        """
        low, high = np.quantile(points, [strays, 1 - strays], axis=0)
        reach = 0.5 * (high - low)
        reach[:2] = reach[:2].max()
        near = (points >= low - reach) & (points <= high + reach)
        low = np.where(near, points, np.inf).min(axis=0)
        high = np.where(near, points, -np.inf).max(axis=0)
        size = np.maximum(high - low, 0.02 * ((high - low).max() or 1.0))
        return cls((low + high) / 2 - 0.55 * size, (low + high) / 2 + 0.55 * size)

    @property
    def size(self) -> np.ndarray:
        return self.high - self.low

    @property
    def unit(self) -> tuple[str, float]:
        """The name of the unit that suits the view, and how many of it make a km."""
        return (tr("m"), 1000.0) if self.size.max() < 3 else (tr("km"), 1.0)

    def covers(self, points: np.ndarray) -> np.ndarray:
        """Return which of (N, 3) points lie within the view in plan."""
        return ((points >= self.low) & (points <= self.high))[:, :2].all(axis=1)

    def length(self, km: float, extra_decimals: int = 0) -> str:
        """Return a length or depth in the view's unit, to a precision that suits its size."""
        per_km = self.unit[1]
        decimals = max(2 - math.floor(math.log10(self.size.max() * per_km)), int(per_km == 1))
        return number(km * per_km, decimals + extra_decimals)


def map_axes(view: View, frame: Frame, inches: float = FULL_WIDTH) -> Axes:
    """Return a true-scale map that holds `view`, on a figure of its own, with a scale bar."""
    width, height = view.size[:2]
    shape = float(np.clip(height / width, 0.45, 0.95))
    half = np.array([1, shape]) * max(width, height / shape) / 2
    low, high = (view.low + view.high)[:2] / 2 + [-half, half]

    name, per_km = view.unit
    figure = new_figure(inches, (inches - 0.7) * shape + 0.6)
    axes = chart(figure, f"x ({name})", f"y ({name})")
    if frame.is_local or not _graticule(axes, frame, low, high):
        ticks_in_unit(axes.xaxis, per_km)
        ticks_in_unit(axes.yaxis, per_km)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")

    most = half[0] * 0.4
    power = 10.0 ** math.floor(math.log10(most))
    bar_km = max(step * power for step in (0.5, 1, 2, 5) if step * power <= most)
    x, y = low + 0.06 * half[0]
    axes.plot([x, x + bar_km], [y, y], color=INK, linewidth=3, solid_capstyle="butt", zorder=8)
    tag(axes, (x + bar_km / 2, y), f"{bar_km * per_km:g} {name}", (0, 9))
    return axes


def ticks_in_unit(axis: Axis, per_km: float) -> None:
    """Label an axis that is drawn in km in another unit."""
    from matplotlib.ticker import FuncFormatter

    def label(km: float, position: int) -> str:
        return f"{round(km * per_km, 6) + 0.0:.10g}".replace("-", "−")

    axis.set_major_formatter(FuncFormatter(label))


def count_outside(axes: Axes, xy: np.ndarray) -> int:
    """Return how many of the (N, 2) points lie beyond the axes' limits."""
    low, high = np.sort([axes.get_xlim(), axes.get_ylim()]).T
    return int(((xy < low) | (xy > high)).any(axis=1).sum())


def fault_colours(fault_id: np.ndarray) -> np.ndarray:
    """Return the colour of each fault, which is the same in every figure."""
    return PALETTE[(fault_id - 1) % len(PALETTE)]


def draw_events(axes: Axes, xy: np.ndarray, fault_id: np.ndarray | None = None) -> None:
    """Draw up to `MOST_DOTS` events in their faults' colours; grey for 0 or with no `fault_id`."""
    if fault_id is None:
        fault_id = np.zeros(len(xy), dtype=int)
    if len(xy) > MOST_DOTS:
        sample = np.random.default_rng(0).choice(len(xy), MOST_DOTS, replace=False)
        xy, fault_id = xy[sample], fault_id[sample]
    size = float(np.clip(20 / max(len(xy), 1) ** 0.27, 1.2, 3.2))
    colours = np.where(fault_id > 0, fault_colours(fault_id), GREY)
    for colour in (GREY, *PALETTE):
        axes.plot(*xy[colours == colour].T, "o", color=colour, ms=size, mew=0, alpha=0.75, zorder=2)


def draw_faults(axes: Axes, planes: Planes, fault_id: np.ndarray) -> None:
    """Draw planes with a heavy top edge, lines as dashed axes, and diffuse kernels faintly."""
    from matplotlib.collections import LineCollection, PolyCollection

    outline = planes.corners[:, :, :2]
    heavy = 1.8 if len(outline) <= 150 else 0.7
    flat = planes.shape == PLANE
    colours = list(fault_colours(fault_id[flat]))

    ends = long_axes(planes.corners[planes.shape == LINE])[:, :, :2]
    faint = list(outline[planes.shape == DIFFUSE])
    for collection in (
        PolyCollection(faint, facecolors="none", edgecolors=GREY, linestyles=":", linewidths=0.7),
        PolyCollection(list(outline[flat]), facecolors=colours, linewidths=0, alpha=0.13),
        PolyCollection(list(outline[flat]), facecolors="none", edgecolors=colours, linewidths=0.6),
        LineCollection(list(ends), colors=INK, linestyles="--", linewidths=1.2 * heavy, zorder=4),
        LineCollection(list(outline[flat, :2]), colors=INK, linewidths=heavy, zorder=4),
    ):
        axes.add_collection(collection, autolim=False)


def long_axes(corners: np.ndarray) -> np.ndarray:
    """Return the (K, 2, 3) ends of the long axes of (K, 4, 3) rectangles, the upper end first."""
    sides = corners[:, [1, 3]] - corners[:, :1]
    long = sides[np.arange(len(corners)), np.linalg.norm(sides, axis=2).argmax(axis=1)]
    long = long * np.where(long[:, 2:] < 0, -1, 1)
    return corners.mean(axis=1)[:, None] + np.stack([-long, long], axis=1) / 2


def _graticule(axes: Axes, frame: Frame, low: np.ndarray, high: np.ndarray) -> bool:
    """Draw and label meridians and parallels, unless north strays far from up, as near a pole."""
    from matplotlib.ticker import MaxNLocator

    x, y = np.linspace(low, high, 25).T
    grid = np.stack(np.meshgrid(x, y), axis=-1)
    lon, lat = np.moveaxis(frame.to_crs(grid), -1, 0)
    if not (np.isfinite(lon).all() and np.abs(frame.north(grid.reshape(-1, 2))).max() < 30):
        return False
    lon = lon[12, 12] + (lon - lon[12, 12] + 180) % 360 - 180
    for axis, degrees, edge, km, signs in (
        (axes.xaxis, lon, lon[0], x, (tr("{degrees}°W"), tr("{degrees}°E"))),
        (axes.yaxis, lat, lat[:, 0], y, (tr("{degrees}°S"), tr("{degrees}°N"))),
    ):
        levels = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(edge[0], edge[-1]))
        decimals = max(0, math.ceil(-math.log10(levels[1] - levels[0]) - 1e-6))
        levels = levels[(levels > edge[0]) & (levels < edge[-1])]
        axes.contour(x, y, degrees, levels, colors="#e4e8ee", linewidths=0.6, linestyles="solid")
        axis.set_ticks(np.interp(levels, edge, km))
        axis.set_ticklabels(
            [
                (signs[int(value > 0)] if value % 180 else "{degrees}°").format(
                    degrees=f"{abs(value):.{decimals}f}"
                )
                for value in np.round((levels + 180) % 360 - 180, decimals)
            ]
        )
        axis.set_label_text("")
    for lines in axes.collections:
        lines.set_zorder(0)
    return True
