"""QuakeML 1.2: each event's preferred origin, magnitude and focal mechanism."""

from __future__ import annotations

import math
import re
from array import array
from typing import Any

import numpy as np

from ...language import tr
from ...progress import Progress, span
from ...tables.columns import Choices
from ...tables.table import Note, Table, text_column
from ..ellipsoids import covariance_columns
from ..format import Content, Format, Source
from ..line_warnings import warning_at
from ..origin_errors import PATHS, OriginErrors
from ..xml_records import Element, Shape, read_records

_ROOT = re.compile(r"<(?:[\w.-]+:)?quakeml[\s>/]", re.IGNORECASE)
_ANGLES = ("strike", "dip", "rake")
_PLANES = ("nodalPlane1", "nodalPlane2")
_ORIGIN = ("time", "longitude", "latitude", "depth")
_NAMES = ("event_id", "event_type", "time", "longitude", "latitude", "depth_m", "mag", *_ANGLES)


def _shape() -> Shape:
    paths: list[tuple[str, ...]] = [
        ("type",),
        ("preferredOriginID",),
        ("preferredMagnitudeID",),
        ("preferredFocalMechanismID",),
        ("magnitude", "mag", "value"),
        ("magnitude", "originID"),
    ]
    paths += [(name, "evaluationStatus") for name in ("origin", "magnitude", "focalMechanism")]
    paths += [("origin", name, "value") for name in _ORIGIN]
    paths += [("origin", *path) for path in PATHS.values()]
    paths += [("focalMechanism", "nodalPlanes", p, a, "value") for p in _PLANES for a in _ANGLES]
    shape: dict[str, Any] = {}
    for path in paths:
        branch = shape
        for name in path:
            branch = branch.setdefault(name, {})
    return shape


def _recognises(source: Source) -> bool:
    return source.head.lstrip("\ufeff \t\n").startswith("<") and bool(_ROOT.search(source.head))


def _read(source: Source, progress: Progress) -> Content:
    rows, lines, errors = [], [], array("d")
    deleted, guessed, guessed_mag, unread = [], [], [], []
    for event in read_records(source.path, "event", _shape(), span(progress, 0, 0.95)):
        kind = event.text("type").replace("_", " ")
        if kind.lower() == "not existing":
            deleted.append(event.line)
            continue
        origin, sure = _preferred(event, "origin", "preferredOriginID")
        if not sure:
            guessed.append(event.line)
        magnitude, sure = _preferred(event, "magnitude", "preferredMagnitudeID", _id(origin))
        if not sure:
            guessed_mag.append(event.line)
        mechanism, _ = _preferred(event, "focalMechanism", "preferredFocalMechanismID")
        place = [origin.text(name, "value") for name in _ORIGIN]
        rows.append((_id(event), kind, *place, magnitude.text("mag", "value"), *_plane(mechanism)))
        lines.append(event.line)
        texts = [origin.text(*path) for path in PATHS.values()]
        numbers = [_number(text) for text in texts]
        if any(n != n and text.lower() not in ("", "nan") for n, text in zip(numbers, texts)):
            unread.append(event.line)
        errors.extend(numbers)

    columns = {name: text_column([row[i] for row in rows]) for i, name in enumerate(_NAMES)}
    table = Table(_NAMES, list(columns.values()), np.array(lines, dtype=int))
    notes: list[Note] = []

    def warn(message: str, at: Any) -> None:
        notes.extend(warning_at(message, at))

    warn(tr("Events left out because they are marked “not existing”: {count} ({where})."), deleted)
    warn(
        tr("Events whose preferred origin is not given take their first: {count} ({where})."),
        guessed,
    )
    warn(
        tr("Events whose preferred magnitude is not given take their first: {count} ({where})."),
        guessed_mag,
    )
    warn(tr("Errors that are not numbers are ignored: {count} ({where})."), unread)
    covariance = OriginErrors(
        dict(zip(PATHS, np.array(errors).reshape(-1, len(PATHS)).T)),
        table.numbers(_NAMES.index("latitude")),
        source.confidence,
        lambda message, events: warn(message, table.lines[events]),
        check=source.errors == "checked",
    ).covariances()
    columns.update(covariance_columns(covariance))
    progress(1.0)
    return Content(
        Table(list(columns), list(columns.values()), table.lines, notes=notes),
        _convention(source.confidence, source.errors == "checked"),
        choices=Choices(depth_unit="m", depth_direction="down"),
    )


def _id(element: Element) -> str:
    return element.attributes.get("publicID", "").strip()


def _preferred(event: Element, name: str, pointer: str, origin: str = "") -> tuple[Element, bool]:
    """Return the child that `pointer` names, else the best guess, and whether that is sure.

    The guess is the first that is not rejected, and if possible one that belongs to `origin`.
    """
    children, wanted = event.find_all(name), event.text(pointer)
    for child in children:
        if wanted and _id(child) == wanted:
            return child, True
    guess = min(
        children,
        key=lambda child: (
            child.text("evaluationStatus") == "rejected",
            bool(origin) and child.text("originID") != origin,
        ),
        default=Element(),
    )
    return guess, not children or (len(children) == 1 and not wanted)


def _plane(mechanism: Element) -> list[str]:
    for planes in mechanism.find_all("nodalPlanes"):
        second = planes.attributes.get("preferredPlane", "").strip() == "2"
        for name in _PLANES[::-1] if second else _PLANES:
            if planes.find_all(name):
                return [planes.text(name, angle, "value") for angle in _ANGLES]
    return ["", "", ""]


def _number(text: str) -> float:
    try:
        number = float(text) if text else math.nan
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _convention(confidence: float | None, checked: bool) -> str:
    order = tr(
        "Errors come from the ellipsoid, else from the depth error with the ellipse, the "
        "horizontal error, or the latitude and longitude errors."
    )
    if confidence is not None:
        level = tr("All are taken at {level:g}% confidence.").format(level=confidence)
    elif not checked:
        level = tr("Each is taken as written, at the confidence level that it states or else 1σ.")
    else:
        level = tr(
            "Each is at the confidence level that it states. With none it is 1σ, or a 68% region "
            "where the event's other errors show that. CONFIDENCE overrides this."
        )
    return f"{order} {level}"


FORMAT = Format("QuakeML", _recognises, _read)
