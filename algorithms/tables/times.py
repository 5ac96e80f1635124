"""Origin times, from one column or several."""

from __future__ import annotations

import re

import numpy as np

from ..errors import FaultNetError
from ..language import tr
from .columns import Columns
from .dates import NOT_A_TIME, clock_seconds, compose_times, parse_times

_CLOCK_ROLES = ("hour", "minute", "second")
_SHORT_CLOCK = re.compile(r"\d{1,5}(?=[.,]|$)")
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00([.,]0+)?)?Z?$")
_ZONE = re.compile(r"(UTC|GMT) ?[-+−] ?0?[1-9]|(?i:local)|\b([A-Z]{1,2}[SD]T|[CEMW]ET|WIB)\b")
_DAY_SECONDS = 86400


def read_times(columns: Columns, kept: np.ndarray) -> np.ndarray:
    """Return each row's `datetime64[ms]`, or NaT. Only `kept` rows are counted in the notes."""
    try:
        times, roles = _best_times(columns)
        if np.isnat(times).all() and (roles or columns.choices.needs_time):
            raise FaultNetError(_no_times(columns, roles))
    except FaultNetError as problem:
        if columns.choices.needs_time:
            raise
        columns.warn(tr("Times are left unknown. {reason}").format(reason=problem))
        return np.full(len(columns.table), NOT_A_TIME)
    if roles:
        columns.note(
            tr("Time: {names}, in UTC unless a zone is given.").format(
                names=", ".join(columns.name(role) for role in roles)
            )
        )
        columns.warn_of_unread(roles[0], np.isnat(times) & kept)
        for name in filter(_ZONE.search, map(columns.name, roles)):
            columns.warn(
                tr(
                    "“{name}” seems to name a time zone, but times that state none are read as "
                    "UTC. Convert them, or end each with its offset, such as +09:00."
                ).format(name=name)
            )
    return times


def _no_times(columns: Columns, roles: list[str]) -> str:
    if not roles:
        return tr("The catalog has no origin times. Choose their column (TIME_FIELD).")
    return tr(
        "“{name}” holds no dates that can be read, but values such as “{example}”. Write them as "
        "2019-07-06T03:19:53.04, or choose another column (TIME_FIELD)."
    ).format(name=columns.name(roles[0]), example=next(filter(None, columns.text(roles[0])), ""))


def _best_times(columns: Columns) -> tuple[np.ndarray, list[str]]:
    """Return the times and the roles that gave them."""
    order = columns.choices.date_order
    times, roles = np.full(len(columns.table), NOT_A_TIME), []
    clock = [role for role in _CLOCK_ROLES if role in columns]
    if "time" in columns:
        times, roles = _one_column(columns, "time"), ["time"]
        if not np.isnat(times).all():
            return times, roles
    if "date" in columns:
        if "time" not in columns:
            times = _one_column(columns, "date")
            if clock and (times == times.astype("M8[D]"))[~np.isnat(times)].all():
                return _later(times, _clock(columns)), ["date", *clock]
            return times, ["date"]
        dates = [_MIDNIGHT.sub("", date) for date in columns.text("date")]
        stamps = [f"{date} {time}" for date, time in zip(dates, _clock_texts(columns))]
        return parse_times(stamps, order), ["date", "time"]
    if "year" not in columns:
        return times, roles
    year = columns.numbers("year")
    one = np.ones(len(year))
    if "time" in columns and not clock:
        since = parse_times([f"1970-01-01 {time}" for time in _clock_texts(columns)])
        seconds, clock = (since - np.datetime64(0, "ms")) / np.timedelta64(1, "s"), ["time"]
    else:
        seconds = _clock(columns)
    if "month" in columns and "day" in columns:
        times = compose_times(
            np.floor(year), columns.numbers("month"), columns.numbers("day"), seconds
        )
        return times, ["year", "month", "day", *clock]
    if "day_of_year" in columns:
        day = columns.numbers("day_of_year")
        seconds += np.where((day >= 1) & (day < 367), day - 1, np.nan) * _DAY_SECONDS
        return compose_times(year, one, one, seconds), ["year", "day_of_year", *clock]
    return _decimal_years(year), ["year"]


def _one_column(columns: Columns, role: str) -> np.ndarray:
    texts = columns.text(role)
    times = parse_times(texts.tolist(), columns.choices.date_order)
    if np.isnat(times).mean() < 0.5 or (role == "time" and "date" in columns):
        return times
    values = columns.numbers(role)
    known = values[np.isfinite(values)]
    if len(known) <= (~np.isnat(times)).sum():
        return times
    if known.min() >= 1000 and known.max() < 2200 and "year" not in columns:
        return _decimal_years(values)
    # Unix time. Smaller numbers could as well be days, or seconds since an experiment began.
    for per_second in (1, 1000):
        if 1e8 < np.median(known) / per_second < 5e9:
            return _later(np.zeros(len(values), "M8[ms]"), values / per_second)
    return times


def _clock_texts(columns: Columns) -> list[str]:
    """Return times of day, giving back to hhmmss the zeros that it loses as a number."""
    return [
        _SHORT_CLOCK.sub(_padded, text, 1) if ":" not in text else text
        for text in columns.text("time")
    ]


def _padded(match: re.Match[str]) -> str:
    return match[0].zfill(6) if match.start() == 0 and match.string.count(".") < 2 else match[0]


def _clock(columns: Columns) -> np.ndarray:
    return clock_seconds(*(np.nan_to_num(columns.numbers(role)) for role in _CLOCK_ROLES))


def _later(times: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    valid = np.abs(seconds) < 2e10
    milliseconds = np.rint(np.where(valid, seconds, 0) * 1e3).astype(np.int64)
    return np.where(valid, times + milliseconds, NOT_A_TIME)


def _decimal_years(years: np.ndarray) -> np.ndarray:
    whole, one = np.floor(years), np.ones(len(years))
    start, end = (compose_times(year, one, one, 0 * one) for year in (whole, whole + 1))
    return _later(start, (years - whole) * ((end - start) / np.timedelta64(1, "s")))
