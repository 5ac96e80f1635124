"""What the usual column names mean."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

UNIT_KM = {"km": 1.0, "m": 1e-3, "ft": 0.3048e-3, "mi": 1.609344, "cm": 1e-5, "mm": 1e-6}


def _errors(usual: str, axes: str) -> str:
    """Return the usual names of an error, then each word for its axis beside each for an error."""
    words = ("error", "err", "uncertainty", "unc", "sigma", "std")
    pairs = [name for axis in axes.split() for word in words for name in (axis + word, word + axis)]
    return " ".join(dict.fromkeys([*usual.split(), *pairs]))


# For each role, its names in lower case without punctuation or unit, the most trusted first.
_NAMES = {
    "lon": "longitude lon long lng evlo eventlongitude originlongitude lonr londd longitud "
    "longitudine lange laenge",
    "lat": "latitude lat evla eventlatitude originlatitude latr latdd latitud latitudine breite",
    "x": "x easting east eastings utme utmx xutm utmeast utmeasting xcoord coordx xlocal localx "
    "pointx rechtswert",
    "y": "y northing north northings utmn utmy yutm utmnorth utmnorthing ycoord coordy ylocal "
    "localy pointy hochwert",
    "depth": "depth dep evdp depr focaldepth eventdepth origindepth hypodepth hypocenterdepth "
    "hypocentraldepth tvdss tvd tiefe profondeur profundidad profundidade profondita prof",
    "elevation": "elevation altitude elev alt height hohe",
    "z": "z zcoord coordz zlocal localz pointz",
    "time": "timeiso time origintime datetime eventtime timestamp otime origindatetime "
    "timestring datetimeorigin ot decimalyear decyear hhmmss hhmmssss hhmmsssss zeit "
    "uhrzeit heure hora ora",
    "date": "date origindate eventdate yyyymmdd yyymmdd datum fecha",
    "year": "year yr yyyy yy",
    "month": "month mo mon mm",
    "day": "day dy dd",
    "day_of_year": "doy jday julday julianday dayofyear",
    "hour": "hour hr hh hours",
    "minute": "minute min mi mn minutes",
    "second": "second sec sc ss seconds",
    "mag": "mag magnitude prefmag preferredmagnitude mw ml mlv md mb ms mc m magnitud magnitudo",
    "id": "eventid evid publicid id cuspid eventno eventnumber",
    "type": "eventtype evtype etype type",
    "weight": "weight",
    "n_events": "nevents",
    "h_error": _errors(
        "horizontalerror horizontaluncertainty erh errh eh", "horizontal horiz hor h xy"
    ),
    "v_error": _errors(
        "deptherror depthuncertainty verticalerror verticaluncertainty erz errz ez",
        "depth dep vertical vert z v",
    ),
    "x_error": _errors("xerror xerr errx erx ex", "x east easting lon long longitude"),
    "y_error": _errors("yerror yerr erry ery ey", "y north northing lat latitude"),
    "strike": "strike strike1 np1strike",
    "dip": "dip dip1 np1dip",
    "rake": "rake rake1 np1rake",
    **{f"cov_{axes}": f"cov{axes}" for axes in ("xx", "xy", "xz", "yy", "yz", "zz")},
}
ROLES = list(_NAMES)
_ROLES = {
    name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())
}
_UNITS = {
    word: unit
    for unit, words in {
        "km": "km kms kilometer kilometers kilometre kilometres kmbsl",
        "m": "m meter meters metre metres masl mbsl",
        "ft": "ft feet foot usft ftus",
        "mi": "mi mile miles",
        "cm": "cm",
        "mm": "mm",
        "deg": "deg degree degrees dd",
    }.items()
    for word in words.split()
}
_QUALIFIERS = {"in", "utc", "gmt", "bsl", "asl", "wgs84", "decimal", "n", "e", "s", "w"}
_BRACKETS = re.compile(r"[(\[{].*")
_WORDS = re.compile(r"[a-z0-9]+")


@dataclass(frozen=True)
class Header:
    """What a column's name says."""

    role: str = ""
    """A key of `_NAMES`; empty for a name that is not known."""
    rank: int = 0
    """Of two columns with one role, the lower rank is taken."""
    unit: str = ""
    """A key of `UNIT_KM`, "deg", or empty."""
    reversed: bool = False
    """Whether it counts degrees west or south."""


def parse_header(name: str) -> Header:
    """Read a column name such as "Depth/km", "Easting [m]" or "ORIGIN_TIME (UTC)"."""
    plain = unicodedata.normalize("NFKD", name.replace("°", " deg ")).lower()
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    bracket = _BRACKETS.search(plain)
    words = _WORDS.findall(_BRACKETS.sub("", plain))
    extras = _WORDS.findall(bracket[0]) if bracket else []
    while len(words) > 1 and "".join(words) not in _ROLES:
        if words[-1] not in _UNITS and words[-1] not in _QUALIFIERS:
            break
        extras.append(words.pop())
    key = "".join(words)
    for unit in ("km", "ft", "deg", "utc", "m"):
        stem = key.removesuffix(unit)
        if key not in _ROLES and stem in _ROLES and (len(stem) > 2 or stem in ("x", "y", "z")):
            key = stem
            extras.append(unit)
    role, rank = _ROLES.get(key, ("", 0))
    unit = next((_UNITS[word] for word in extras if word in _UNITS), "")
    if role in ("x_error", "y_error") and not unit and ("lon" in key or "lat" in key):
        unit = "deg"
    opposite = {"lon": ("w", "west"), "lat": ("s", "south")}.get(role, ())
    usual = {"e", "east", "n", "north"}.intersection(extras)
    return Header(role, rank, unit, not usual and any(word in opposite for word in extras))


def is_unit(text: str) -> bool:
    """Tell whether a cell is only a unit, as in a row of units under the names."""
    words = _WORDS.findall(text.replace("°", " deg ").lower())
    return any(word in _UNITS for word in words) and all(
        word in _UNITS or word in _QUALIFIERS for word in words
    )
