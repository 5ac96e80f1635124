"""Where a delimited text's header is, and what separates its cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import FaultNetError
from ..language import tr
from ..tables.headers import is_unit, parse_header

COMMENT_MARKS = ("#", "%", "//")
WHITESPACE = " "

_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_SEARCHED_LINES = 500
_LONGEST_HEADER = 20000
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_TOKEN = re.compile(r"[^\s,;|\"]+")
_QUOTED_OR_WORD = re.compile(r'"([^"]*)"|(\S+)')
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}")
_CLOCK = re.compile(r"\d\d?:\d")


@dataclass(frozen=True)
class Layout:
    """How to cut a text into a table."""

    names: list[str]
    delimiter: str
    header: int
    """The index of the line with the names."""
    start: int
    """The index of the first line that may hold data."""


def find_layout(lines: Sequence[str]) -> Layout:
    """Find the header among title and comment lines, and the delimiter that fits rows to it."""
    first = next(filter(str.strip, lines), "").lstrip()
    if not first:
        raise FaultNetError(tr("The file is empty."))
    if first.startswith(("<", "{")):
        raise FaultNetError(
            tr("The file holds XML, HTML or JSON, not a table. Save the catalog as CSV.")
        )
    header = _find_header(lines)
    text = _uncommented(lines[header])
    sample = [line for line in lines[header + 1 : header + 200] if _is_data(line)][:50]

    def fit(candidate: tuple[list[str], str]) -> tuple[bool, int, int]:
        names, delimiter = candidate
        rows = [split_line(line, delimiter, len(names)) for line in sample]
        fitting = sum(len(without_empty_end(row)) <= len(names) <= len(row) for row in rows)
        return fitting > len(rows) / 2, _known_names(names), fitting

    # The header's own delimiter first. Some files list their columns with commas over spaces.
    headers = [(names, mark) for names, mark in _readings(text) if len(names) > 1]
    known = max((_known_names(names) for names, _ in headers), default=0)
    headers = [(names, mark) for names, mark in headers if _known_names(names) >= known - 1]
    others = [(names, mark) for names, _ in headers for mark in _DELIMITERS]
    names, delimiter = max([*headers, *others], key=fit, default=([text], ","))
    start = header + 1
    below = split_line(_uncommented(lines[start]), delimiter) if start < len(lines) else []
    if any(map(is_unit, below)) and not any(map(_NUMBER.fullmatch, below)):
        if len(without_empty_end(below)) <= len(names) <= len(below):
            names = [f"{n} ({u.strip('()[]')})" if is_unit(u) else n for n, u in zip(names, below)]
        start += 1
    return Layout(_distinct(names), delimiter, header, start)


def split_line(line: str, delimiter: str, width: int = 0) -> list[str]:
    """Return one line's cells. A date and a time are one cell if that gives `width` of them."""
    if delimiter != WHITESPACE:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(delimiter)
        return [cell.strip() for cell in cells]
    cells = [a or b for a, b in _QUOTED_OR_WORD.findall(line)] if '"' in line else line.split()
    index = 0
    while 0 < width < len(cells) and index < len(cells) - 1:
        if _CLOCK.match(cells[index + 1]) and _DATE.fullmatch(cells[index]):
            cells[index : index + 2] = [f"{cells[index]} {cells[index + 1]}"]
        index += 1
    return cells


def without_empty_end(cells: list[str]) -> list[str]:
    """Return cells without the empty ones that a trailing delimiter makes."""
    stop = len(cells)
    while stop and not cells[stop - 1].strip():
        stop -= 1
    return cells[:stop]


def _find_header(lines: Sequence[str]) -> int:
    """Return the line with the most known names, or else the last text above the numbers."""
    best, best_score, above_data, data_lines = None, (1, True), None, 0
    for index, line in enumerate(lines[:_SEARCHED_LINES]):
        if len(line) > _LONGEST_HEADER or not _TOKEN.search(_uncommented(line)):
            continue
        if _is_data(line):
            data_lines += 1
            if data_lines > 20:
                break
        elif not data_lines and not any(map(is_unit, _TOKEN.findall(line)[:1])):
            above_data = index
        known = max(_known_names(names) for names, _ in _readings(_uncommented(line)))
        score = (known, not line.lstrip().startswith(COMMENT_MARKS))
        if score > best_score and _numbers_in(line) <= known:
            best, best_score = index, score
    header = above_data if best is None else best
    if header is None:
        raise FaultNetError(
            tr(
                "The file has no line of column names. Add one above the rows, such as "
                "“time,latitude,longitude,depth_km,mag”."
            )
        )
    return header


def _readings(text: str) -> list[tuple[list[str], str]]:
    """Return a header's names by each delimiter."""
    readings = [(without_empty_end(split_line(text, mark)), mark) for mark in _DELIMITERS[:-1]]
    if not any(mark in text for mark in ";|,"):
        words: list[str] = []
        for word in split_line(text, WHITESPACE):
            if words and word.startswith(("(", "[")):
                words[-1] += " " + word
            else:
                words.append(word)
        readings += [(words, WHITESPACE), (re.split(r"\s{2,}", text.strip()), WHITESPACE)]
    return readings


def _known_names(names: list[str]) -> int:
    return len({parse_header(name).role for name in names} - {""})


def _uncommented(line: str) -> str:
    return line.lstrip(" #%/")


def _numbers_in(line: str) -> int:
    return sum(bool(_NUMBER.fullmatch(token)) for token in _TOKEN.findall(line[:_LONGEST_HEADER]))


def _is_data(line: str) -> bool:
    return not line.lstrip().startswith(COMMENT_MARKS) and _numbers_in(line) >= 2


def _distinct(names: list[str]) -> list[str]:
    """Name unnamed columns and number repeats, in brackets so that a repeat keeps its meaning."""
    distinct: dict[str, str] = {}
    for position, name in enumerate(names, 1):
        name = name or f"field_{position}"
        while name.casefold() in distinct:
            name = f"{name} ({position})"
        distinct[name.casefold()] = name
    return list(distinct.values())
