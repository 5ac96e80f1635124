"""The report on an agglomerative reconstruction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..catalog.catalog import Catalog
from ..catalog.mixtures import event_counts, event_numbers
from ..language import tr
from ..network.shapes import DIFFUSE, LINE, PLANE
from ..progress import Progress, silent
from .figures import BLUE, HALF_WIDTH, ORANGE, chart, embed, literal, logarithmic, new_figure
from .network import NetworkDisplay
from .page import Html, bullets, facts, number, page, paragraph, section, side_by_side

if TYPE_CHECKING:
    from ..agglomerative.reconstruct import Reconstruction
    from ..network.assignment import Assignment

_CURVE_POINTS = 300


def reconstruction_report(
    reconstruction: Reconstruction,
    catalog: Catalog,
    assignment: Assignment,
    parameters: dict[str, str],
    progress: Progress = silent,
) -> str:
    """Return a self-contained HTML page. `parameters` are listed as they are given."""
    progress(0.0)
    display = NetworkDisplay(reconstruction.network, catalog, assignment.fault_id)
    steps = [
        display.map,
        display.overview,
        display.long_section,
        display.cross_sections,
        display.stereonet,
        lambda: _capacity_figure(reconstruction.capacity),
        lambda: _bic_figure(reconstruction.merge_bic, reconstruction.refine_bic),
    ]
    figures = []
    for done, step in enumerate(steps, start=1):
        progress(done / (len(steps) + 1))
        figures.append(step())
    plan, overview, along, across, net, capacity, bic = figures
    fitted = sum(map(len, reconstruction.capacity))  # A Ward tree has a level for each point.
    progress(1.0)

    return page(
        tr("Fault network reconstruction"),
        section(
            tr("Summary"),
            side_by_side(_events(catalog, display, fitted), _fit(reconstruction, display)),
        ),
        section(
            tr("Notes"),
            bullets([*reconstruction.selection, *reconstruction.notes, *display.cautions()]),
        ),
        section(tr("Map"), plan, overview),
        section(tr("Sections"), along, across),
        section(tr("Orientations"), net),
        section(tr("Largest faults"), display.table()),
        section(tr("How the network was found"), side_by_side(capacity, bic)),
        section(tr("Parameters"), facts(parameters)),
        section(
            tr("Method"),
            paragraph(
                tr(
                    "Made with FaultNet, by the agglomerative clustering of Kamer, Ouillon and "
                    "Sornette (2020), Natural Hazards and Earth System Sciences 20, 3611–3625, "
                    "doi:10.5194/nhess-20-3611-2020."
                )
            ),
        ),
    )


def _events(catalog: Catalog, display: NetworkDisplay, fitted: int) -> Html:
    """Count events: a condensed row as those it received, a mixture's parts by their shares."""
    event = event_numbers(catalog)
    parts = np.bincount(event)[event]
    whole = np.bincount(event, catalog.weight)[event]
    events = event_counts(catalog) * np.divide(
        catalog.weight, whole, out=1 / parts, where=whole > 0
    )

    def count(rows: np.ndarray) -> str:
        return f"{number(events[rows].sum())} ({events[rows].sum() / events.sum():.1%})"

    def between(first: object, last: object) -> str:
        return tr("{first} to {last}").format(first=first, last=last)

    view, depths = display.view, catalog.hypocenters[:, 2]
    on_planes = np.isin(display.fault_id, display.network.fault_id[display.planes_by_size])
    values = {tr("Events"): number(events.sum())}
    if (parts > 1).any():
        values[tr("Rows (parts of their locations)")] = number(len(catalog))
    elif (events != 1).any():
        values[tr("Rows (condensed or thinned)")] = number(len(catalog))
    if len(values) > 1:
        values[tr("Hypocenters fitted")] = number(fitted)
    values |= {
        tr("On planes"): count(on_planes),
        tr("In linear or diffuse clusters"): count(~on_planes & (display.fault_id > 0)),
        tr("In the background"): count(display.fault_id == 0),
        tr("Depths ({unit})").format(unit=view.unit[0]): between(
            view.length(depths.min()), view.length(depths.max())
        ),
    }
    days = catalog.time[~np.isnat(catalog.time)].astype("datetime64[D]")
    if len(days):
        values[tr("Dates (UTC)")] = between(days.min(), days.max())
    mags = catalog.mag[np.isfinite(catalog.mag)]
    if len(mags):
        values[tr("Magnitudes")] = between(number(mags.min(), 1), number(mags.max(), 1))
    return facts(values)


def _fit(reconstruction: Reconstruction, display: NetworkDisplay) -> Html:
    shape = display.planes.shape
    return facts(
        {
            tr("Faults"): number(len(shape)),
            tr("Planes / lines / diffuse"): " / ".join(
                number((shape == kind).sum()) for kind in (PLANE, LINE, DIFFUSE)
            ),
            tr("Proto-clusters"): number(reconstruction.atoms),
            tr("Subsets"): number(reconstruction.subsets),
            tr("Background weight"): f"{reconstruction.network.background_weight:.1%}",
            tr("BIC (lower is better)"): number(reconstruction.bic, 1),
            tr("Time to fit (s)"): number(reconstruction.seconds, 1),
        }
    )


def _capacity_figure(curves: Sequence[np.ndarray]) -> Html:
    curves = [curve for curve in curves if len(curve)]
    if not curves:
        return Html()
    figure = new_figure(HALF_WIDTH, 3.4)
    axes = chart(figure, tr("Clusters cut from the Ward tree"), tr("Proto-clusters"))
    logarithmic(axes, "x")
    for curve in curves:
        peak = len(curve) - int(np.argmax(curve))
        spread = np.geomspace(1, len(curve), _CURVE_POINTS).round().astype(int)
        clusters = np.union1d(spread, [peak])
        axes.plot(clusters, curve[len(curve) - clusters], color=BLUE, linewidth=1)
        axes.plot(peak, curve.max(), "o", color=ORANGE, markersize=4, zorder=3)
    axes.set_ylim(bottom=0)
    axes.locator_params(axis="y", integer=True)
    caption = tr(
        "Holding capacity: how many clusters have at least 4 events at each level of the Ward "
        "tree. The tree is cut at the peak. Each subset has one curve."
    )
    return embed(figure, caption, tr("Holding capacity against the number of clusters"))


def _bic_figure(merge_bic: np.ndarray, refine_bic: np.ndarray) -> Html:
    if not len(merge_bic):
        return Html()
    figure = new_figure(HALF_WIDTH, 3.4)
    axes = chart(figure, tr("Step"), tr("BIC"))
    mergers = len(merge_bic) - 1
    marker = "." if mergers < 40 else ""
    axes.plot(merge_bic, color=BLUE, marker=marker, label=literal(tr("Mergers")))
    if len(refine_bic):
        steps = mergers + np.arange(len(refine_bic) + 1)
        label = literal(tr("Rounds of refinement"))
        axes.plot(steps, [merge_bic[-1], *refine_bic], color=ORANGE, marker=marker, label=label)
        axes.legend(frameon=False, fontsize=9, loc="upper right")
    axes.locator_params(axis="x", integer=True, nbins=6, min_n_ticks=1)
    caption = tr(
        "The Bayesian information criterion weighs misfit against the number of faults. "
        "Merging took it from {first} to {last}."
    ).format(first=number(merge_bic[0]), last=number(merge_bic[-1]))
    return embed(figure, caption, tr("BIC at each step of merging and refinement"))
