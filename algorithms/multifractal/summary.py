"""What the log and the report both say of a spectrum."""

from __future__ import annotations

from ..language import tr
from .points import LIGHTEST, readable
from .spectrum import ScalingRange, Spectrum


def length_unit(spectrum: Spectrum) -> tuple[str, float]:
    """Return the unit that suits the radii, and how many of it make a km."""
    return (tr("m"), 1e3) if spectrum.ranges[-1].radius_km[1] < 0.5 else (tr("km"), 1.0)


def radii(spectrum: Spectrum, each: ScalingRange) -> str:
    unit, scale = length_unit(spectrum)
    return f"{_between(scale * each.radius_km[0], scale * each.radius_km[1])} {unit}"


def masses(each: ScalingRange) -> str:
    return _between(*each.mass)


def _between(*ends: float) -> str:
    return "–".join(map(readable, ends))


def notes(spectrum: Spectrum) -> list[str]:
    """Say which events were measured, and which range is the main one."""
    points, told = spectrum.points, list(spectrum.points.notes)
    if spectrum.detected and points.lightest > LIGHTEST:
        note = tr(
            "Up to a mass of {pile} lies at one position, so the ranges start only at {mass}."
        )
        pile, start = points.pile * points.weight, spectrum.ranges[0].mass[0]
        told.append(note.format(pile=readable(pile), mass=readable(start)))
    if not spectrum.detected:
        note = tr("The spectrum is that of the range that was set: radii of {radii}.")
    elif len(spectrum.ranges) == 1:
        note = tr("No break in the scaling was found. The spectrum holds for radii of {radii}.")
    else:
        note = tr(
            "There are {count} scaling ranges. The main spectrum (OUTPUT) is that of range "
            "{range}, with radii of {radii}. RANGES has those of all."
        )
    widest = radii(spectrum, spectrum.ranges[spectrum.main])
    return [*told, note.format(count=len(spectrum.ranges), range=spectrum.main + 1, radii=widest)]
