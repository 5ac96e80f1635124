"""The text format of FDSN event services."""

from __future__ import annotations

import re

from ...language import tr
from ...progress import Progress
from ..delimited import read_delimited
from ..format import Content, Format, Source
from ..text import read_lines

_HEADER = re.compile(
    r"^[# \t]*EventID *\| *Time *\| *Latitude *\| *Longt?itude *\| *Depth/km *\|",
    re.IGNORECASE | re.MULTILINE,
)
_SPELLINGS = {"longtitude": "Longitude", "et": "type"}  # As the SCEDC's service writes them.


def _recognises(source: Source) -> bool:
    return bool(_HEADER.search(source.head))


def _read(source: Source, progress: Progress) -> Content:
    lines = read_lines(source.path)
    for index, line in enumerate(lines):
        if _HEADER.match(line):
            names = (name.strip("# \t") for name in line.split("|"))
            lines[index] = "|".join(_SPELLINGS.get(name.lower(), name) for name in names)
    text = tr("FDSN text has no location errors. The same service's QuakeML may have them.")
    return Content(read_delimited(lines, progress), text, errors_are_sigma=False)


FORMAT = Format("FDSN text", _recognises, _read)
