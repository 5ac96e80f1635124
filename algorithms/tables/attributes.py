"""What a table tells of its events besides place and time."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from ..errors import FaultNetError
from ..language import tr
from .columns import Columns
from .headers import UNIT_KM

COVARIANCE_ENTRIES = {
    "cov_xx": (0, 0),
    "cov_xy": (0, 1),
    "cov_xz": (0, 2),
    "cov_yy": (1, 1),
    "cov_yz": (1, 2),
    "cov_zz": (2, 2),
}
_MECHANISM_RANGES = {"strike": (-360, 360), "dip": (0, 90), "rake": (-360, 360)}
_UNCONSTRAINED_KM = (31.6, 31.61)
_BLAST_CODES = {"qb", "ex", "nt", "sh"}
_BLAST_WORDS = ("blast", "explosion", "quarry", "nuclear")


def read_labels(columns: Columns, role: str) -> np.ndarray:
    """Return a role's text, all empty if no column plays it."""
    return columns.text(role) if role in columns else np.full(len(columns.table), "", dtype=object)


def is_blast(event_type: np.ndarray) -> np.ndarray:
    """Return which of (N,) event types name an explosion. An unknown type does not."""
    types = event_type.tolist()
    blasts = {
        name
        for name in set(types)
        if name.lower() in _BLAST_CODES or any(word in name.lower() for word in _BLAST_WORDS)
    }
    return np.array([name in blasts for name in types], dtype=bool)


def read_magnitudes(columns: Columns, kept: np.ndarray) -> np.ndarray:
    """Return magnitudes, with NaN for placeholders such as -9.99 and 99."""
    mag = columns.numbers("mag")
    if "mag" in columns:
        mag[(mag < -12) | (mag > 9.8) | np.isin(mag, (-9, -9.9, -9.99, -10))] = np.nan
        columns.note(tr("Magnitude: {name}.").format(name=columns.name("mag")))
        columns.warn_of_unread("mag", np.isnan(mag) & kept)
    return mag


def read_weights(columns: Columns, kept: np.ndarray) -> np.ndarray:
    """Return how many events each row stands for: 1 where that is not given."""
    weight = columns.numbers("weight")
    if "weight" in columns:
        negative = (weight < 0) & kept
        if negative.any():
            raise FaultNetError(
                tr(
                    "“{name}” is read as the number of events that a row stands for, but is "
                    "negative ({where}). Correct it, or rename it if it means something else."
                ).format(name=columns.name("weight"), where=columns.table.where(negative))
            )
        if (np.nan_to_num(weight[kept], nan=1) != 1).any():
            columns.note(tr("Weight: {name}.").format(name=columns.name("weight")))
        columns.warn_of_unread("weight", np.isnan(weight) & kept)
    return np.where(np.isnan(weight), 1.0, weight)


def read_mechanisms(columns: Columns, kept: np.ndarray) -> np.ndarray:
    """Return (N, 3) strike in [0, 360), dip, and rake in [-180, 180]; NaN where unknown."""
    mechanism = np.full((len(kept), 3), np.nan)
    if "strike" not in columns or "dip" not in columns:
        return mechanism
    roles = [role for role in _MECHANISM_RANGES if role in columns]
    columns.note(tr("Mechanism: {names}.").format(names=", ".join(map(columns.name, roles))))
    for axis, role in enumerate(roles):
        angle, (low, high) = columns.numbers(role), _MECHANISM_RANGES[role]
        valid = (angle >= low) & (angle <= high)
        columns.warn_of_unread(role, ~valid & kept)
        mechanism[valid, axis] = angle[valid]
    mechanism[:, 0] %= 360
    rake = mechanism[:, 2]
    rake -= np.where(np.abs(rake) > 180, 360 * np.sign(rake), 0)
    mechanism[np.isnan(mechanism[:, :2]).any(axis=1)] = np.nan
    return mechanism


def read_covariances(columns: Columns, kept: np.ndarray, depth_unit_km: float) -> np.ndarray:
    """Return (N, 3, 3) km², NaN where unknown: from cov_*, else from errors along the axes.

    Errors are intervals along each axis, in the unit of their header or else that of depth.
    """
    level = tr("1σ")
    covariance = np.full((len(kept), 3, 3), np.nan)
    chosen = columns.is_chosen("h_error") or columns.is_chosen("v_error")
    by_axis = "x_error" in columns and "y_error" in columns and not columns.is_chosen("h_error")
    roles = ["x_error", "y_error", "v_error"] if by_axis else ["h_error", "h_error", "v_error"]
    if not chosen and all(role in columns for role in ("cov_xx", "cov_yy", "cov_zz")):
        roles = [role for role in COVARIANCE_ENTRIES if role in columns]
        covariance = _full_covariances(columns, kept)
    elif all(role in columns and columns.header(role).unit != "deg" for role in roles):
        sigma = np.column_stack(
            [
                columns.numbers(role) * UNIT_KM.get(columns.header(role).unit, depth_unit_km)
                for role in roles
            ]
        )
        _forget_unconstrained(columns, sigma, kept)
        if confidence := columns.choices.confidence:
            factor = NormalDist().inv_cdf(0.5 + confidence / 200)
            level = tr("{level:g}% intervals ({factor:.3g}σ)").format(
                level=confidence, factor=factor
            )
            sigma /= factor
        known = ((sigma > 0) & (sigma < 1e6)).all(axis=1)  # 0 and -1 stand for "not computed".
        covariance[known] = sigma[known, :, None] ** 2 * np.eye(3)
    else:
        return covariance
    columns.note(
        tr("Location errors: {names}, taken as {level}; known for {count} of the rows.").format(
            level=level,
            names=", ".join(dict.fromkeys(map(columns.name, roles))),
            count=np.isfinite(covariance[kept, 0, 0]).sum(),
        )
    )
    return covariance


def _forget_unconstrained(columns: Columns, errors_km: np.ndarray, kept: np.ndarray) -> None:
    """Blank the depth error that ComCat gives where the picks do not constrain the depth."""
    unconstrained = np.isin(errors_km[:, 2], _UNCONSTRAINED_KM) & kept
    if unconstrained.any() and columns.name("v_error").casefold() == "deptherror":
        errors_km[unconstrained] = np.nan
        columns.note(
            tr(
                "A depthError of 31.61 marks an unconstrained depth, and is taken as unknown: "
                "{count} ({where})."
            ).format(count=unconstrained.sum(), where=columns.table.where(unconstrained))
        )


def _full_covariances(columns: Columns, kept: np.ndarray) -> np.ndarray:
    covariance = np.empty((len(kept), 3, 3))
    for role, (row, column) in COVARIANCE_ENTRIES.items():
        values = columns.numbers(role)
        if role in columns:
            values *= UNIT_KM.get(columns.header(role).unit, 1.0) ** 2
        if row != column:
            values = np.nan_to_num(values)
        covariance[:, row, column] = covariance[:, column, row] = values
    given = np.isfinite(covariance).all(axis=(1, 2))
    variances = np.linalg.eigvalsh(covariance[given])
    impossible = np.zeros(len(kept), dtype=bool)
    impossible[given] = variances[:, 0] < -1e-6 * variances[:, 2]
    covariance[~given | impossible] = np.nan
    impossible &= kept
    if impossible.any():
        columns.warn(
            tr(
                "Covariances with a negative variance along some axis are taken as unknown: "
                "{count} ({where})."
            ).format(count=impossible.sum(), where=columns.table.where(impossible))
        )
    return covariance
