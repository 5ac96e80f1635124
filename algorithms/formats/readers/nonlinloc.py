"""NonLinLoc `.hyp` files, of one event or a summary, with any `.scat` samples beside them."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...catalog.projection import WGS84, transform
from ...errors import FaultNetError
from ...language import tr
from ...optional import require
from ...progress import Progress, span
from ...tables.columns import Choices
from ...tables.table import Note, Table, text_column
from ..ellipsoids import covariance_columns
from ..format import Content, Format, Source
from ..line_warnings import warning_at
from ..nonlinloc_blocks import Block, number, split_blocks
from ..scatter import Mixture, fit_mixture, read_samples
from ..text import read_lines

_START = re.compile(r'^\s*NLLOC\s+"', re.MULTILINE)
_KM_PER_DEGREE = 111.195


def _recognises(source: Source) -> bool:
    return bool(_START.search(source.head))


def _read(source: Source, progress: Progress) -> Content:
    blocks = list(split_blocks(read_lines(source.path), span(progress, 0, 0.1)))
    problems: dict[str, list[int]] = defaultdict(list)
    located = _located(blocks, problems)
    if not located:
        causes = [note.text for note in _warnings(problems)]
        raise FaultNetError(" ".join([tr("The file has no accepted locations."), *causes]))
    local = located[0].transform == "NONE"
    if any((block.transform == "NONE") != local for block in located):
        raise FaultNetError(
            tr("Only some locations have local coordinates (TRANSFORM NONE). Import them apart.")
        )
    notes: list[Note] = []
    scatter = [_scatter_path(source.path, block, len(blocks) == 1) for block in located]
    if source.errors == "ignored" or (any(scatter) and not _can_fit(notes)):
        scatter = [None] * len(located)

    mixtures, fitted = [], 0
    for index, (block, path) in enumerate(zip(located, scatter)):
        step = span(progress, *(0.1 + 0.9 * (index + i) / len(located) for i in (0, 1)))
        step(0)
        mixture = _sampled(block, path, source.seed, step) if path else None
        fitted += mixture is not None
        if path and mixture is None:
            message = tr(
                "Events whose .scat file is damaged, too small or from another run keep a single "
                "Gaussian: {count} ({where})."
            )
            problems[message].append(block.line)
        mixtures.append(mixture or _likeliest(block))
        if np.isnan(mixtures[-1].covariances).any():
            message = tr("Events with no usable STATISTICS or TRANSFORM: {count} ({where}).")
            problems[message].append(block.line)
    if fitted:
        message = tr(
            "Events located as Gaussian mixtures from their .scat samples: {count}. Each has a row "
            "for each component, with weights that sum to 1."
        )
        notes.append(Note(message.format(count=fitted)))
    if source.confidence is not None:
        message = tr("CONFIDENCE is not used, because NonLinLoc gives covariances.")
        notes.append(Note(message, warning=True))
    return Content(
        replace(_table(located, mixtures, local), notes=[*_warnings(problems), *notes]),
        tr(
            "An event without .scat samples is at its likeliest point, with the 1σ covariance of "
            "STATISTICS turned to true north."
        ),
        choices=Choices(depth_unit="km", depth_direction="down"),
    )


def _located(blocks: list[Block], problems: dict[str, list[int]]) -> list[Block]:
    located = []
    for block in blocks:
        if not block.closed or not block.status:
            message = tr("Locations left out because they are incomplete: {count} ({where}).")
            problems[message].append(block.line)
        elif block.status != "LOCATED":
            message = tr("Locations left out as NonLinLoc did not accept them: {count} ({where}).")
            problems[message].append(block.line)
        else:
            located.append(block)
    return located


def _scatter_path(path: Path, block: Block, alone: bool) -> Path | None:
    names = [f"{block.name}.loc.scat"]
    if alone:
        names.insert(0, Path(path.name.removesuffix(".gz")).stem + ".scat")
    for name in names:
        try:
            if (path.parent / name).is_file():
                return path.parent / name
        except OSError:  # A name that no file can have.
            continue
    return None


def _can_fit(notes: list[Note]) -> bool:
    try:
        require("sklearn.mixture")
    except FaultNetError as error:
        message = tr("The .scat samples are not used, so each event is a single Gaussian. {cause}")
        notes.append(Note(message.format(cause=error), warning=True))
        return False
    return True


def _likeliest(block: Block) -> Mixture:
    if block.transform == "NONE":
        place = block.numbers("HYPOCENTER", "x", "y", "z")
    else:
        place = block.numbers("GEOGRAPHIC", "Long", "Lat", "Depth")
    turn = block.to_true_axes()
    return Mixture(np.ones(1), place[None], (turn @ block.covariance() @ turn.T)[None])


def _sampled(block: Block, path: Path, seed: int, progress: Progress) -> Mixture | None:
    """Return the samples' mixture, with means in the table's coordinates, if they are sound."""
    samples = read_samples(path)
    if samples is None:
        return None
    # The expectation is the one point near the samples that is given in both frames.
    expected = block.numbers("STATISTICS", "ExpectX", "Y", "Z")
    lon, lat = block.numbers("STAT_GEOG", "Long", "ExpectLat")
    steps = samples - expected
    if block.transform == "GLOBAL":  # Its x and y are degrees.
        steps[:, 0] = ((steps[:, 0] + 180) % 360 - 180) * np.cos(np.radians(samples[:, 1]))
        steps[:, :2] *= _KM_PER_DEGREE
    steps = steps @ block.to_true_axes().T
    if not np.linalg.norm(steps.mean(axis=0)) < 0.5 * np.sqrt(steps.var(axis=0).sum()):
        return None
    if block.transform != "NONE" and not (abs(lat) <= 90 and abs(lon) <= 360):
        return None
    mixture = fit_mixture(steps, seed, progress)
    means = mixture.means + expected
    if block.transform != "NONE":
        around = f"+proj=aeqd +lon_0={lon:.9f} +lat_0={lat:.9f} +datum=WGS84 +units=km"
        means[:, :2] = transform(mixture.means[:, :2], around, WGS84)
    return replace(mixture, means=means)


def _table(blocks: list[Block], mixtures: list[Mixture], local: bool) -> Table:
    event = np.repeat(np.arange(len(blocks)), [len(mixture.weights) for mixture in mixtures])
    times = np.array([[number(word) for word in b.words("GEOGRAPHIC", "OT", 6)] for b in blocks])
    place = ("x_km", "y_km") if local else ("longitude", "latitude")
    columns = {
        "event_id": text_column([_event_id(block) for block in blocks])[event],
        **dict(zip(("year", "month", "day", "hour", "minute", "second"), times[event].T)),
        **dict(zip((*place, "depth_km"), np.vstack([mixture.means for mixture in mixtures]).T)),
        "mag": np.array([_magnitude(block) for block in blocks])[event],
        "weight": np.concatenate([mixture.weights for mixture in mixtures]),
        **covariance_columns(np.concatenate([mixture.covariances for mixture in mixtures])),
        **dict(zip(("strike", "dip", "rake"), np.array(list(map(_mechanism, blocks)))[event].T)),
    }
    return Table(list(columns), list(columns.values()), np.array([b.line for b in blocks])[event])


def _event_id(block: Block) -> str:
    public = block.words("PUBLIC_ID")[0]
    name = re.sub(r"\.grid\d+$", "", block.name) if public in ("", "None") else public
    return name or f"line_{block.line}"  # Only an id holds the rows of a mixture together.


def _magnitude(block: Block) -> float:
    """Return the amplitude magnitude, else that from duration. -9.9 stands for none."""
    return next((mag for mag in block.numbers("QUALITY", "Mamp", "Mdur") if mag > -9), np.nan)


def _mechanism(block: Block) -> list[float]:
    if not block.numbers("FOCALMECH", "nObs")[0] > 0:
        return [np.nan] * 3
    dip_direction, dip, rake = map(number, block.words("FOCALMECH", "Mech", 3))
    return [(dip_direction - 90) % 360, dip, rake]


def _warnings(problems: dict[str, list[int]]) -> list[Note]:
    return [note for message, lines in problems.items() for note in warning_at(message, lines)]


FORMAT = Format("NonLinLoc", _recognises, _read)
