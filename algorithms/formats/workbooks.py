"""The cells of XLSX and ODS workbooks, as text. Formulas give their saved results."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.parsers import expat
from zipfile import ZipFile

from ..errors import FaultNetError
from ..language import tr
from ..progress import Progress, silent
from .text import MAX_BYTES

MAX_ROWS, MAX_COLUMNS, MAX_CELLS, MAX_NESTING = 2**20, 2**14, 50_000_000, 64

Sheet = tuple[str, dict[int, list[str]]]
"""A name, and the rows that hold something by their numbers."""

_BLOCK_BYTES = 2**18
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_EPOCH_1900, _EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)


def xlsx_sheets(archive: ZipFile, progress: Progress) -> Iterator[Sheet]:
    """Yield the sheets of an Office Open XML workbook."""
    links = [a for tag, a, _ in _elements(archive, "xl/_rels/workbook.xml.rels") if "Target" in a]
    parts = {a["Id"]: posixpath.join("/xl", a["Target"]).lstrip("/") for a in links}
    book = list(_elements(archive, "xl/workbook.xml"))
    from_1904 = any(a.get("date1904") in ("1", "true") for _, a, _ in book)
    strings = _shared_strings(archive, progress)
    dated = _date_styles(archive)
    for name, part in [(a["name"], parts[a["id"]]) for tag, a, _ in book if tag == "sheet"]:
        rows, value = _Rows(), ""
        cells: list[str] = []
        for tag, attributes, text in _elements(archive, part, progress):
            if tag in ("v", "t"):
                value += text
            elif tag == "c":
                kind = attributes.get("t", "n")
                if value and kind == "s":
                    value = strings[int(value)]
                elif value and kind == "n" and attributes.get("s", "0") in dated:
                    value = _serial(float(value), _EPOCH_1904 if from_1904 else _EPOCH_1900)
                elif kind == "d":
                    value = value.removeprefix("1899-12-31T").removeprefix("1899-12-30T")
                if value and kind != "e":
                    _put(cells, _column(attributes.get("r", ""), len(cells)), value)
                elif "r" not in attributes:
                    _put(cells, len(cells), "")
                value = ""
            elif tag == "row":
                rows.last = int(attributes.get("r", rows.last + 1)) - 1
                rows.add(cells)
                cells = []
        yield name, rows.filled


def ods_sheets(archive: ZipFile, progress: Progress) -> Iterator[Sheet]:
    """Yield the sheets of an OpenDocument spreadsheet."""
    rows, column = _Rows(), 0
    cells: list[str] = []
    paragraphs: list[str] = []
    for tag, attributes, text in _elements(archive, "content.xml", progress):
        if tag == "p":
            paragraphs.append(text)
        elif tag in ("table-cell", "covered-table-cell"):
            value = attributes.get("date-value") or attributes.get("value") or " ".join(paragraphs)
            if duration := _DURATION.fullmatch(attributes.get("time-value", "")):
                d, h, m, s = (float(part or 0) for part in duration.groups())
                value = _serial(d + h / 24 + m / 1440 + s / 86400, _EPOCH_1900)
            count = int(attributes.get("number-columns-repeated", 1))
            if value and attributes.get("value-type") != "error":
                for index in range(column, column + count):
                    _put(cells, index, value)
            column, paragraphs = column + count, []
        elif tag == "table-row":
            rows.add(cells, int(attributes.get("number-rows-repeated", 1)))
            cells, column = [], 0
        elif tag == "table":
            yield attributes.get("name", ""), rows.filled
            rows = _Rows()


class _Rows:
    def __init__(self) -> None:
        self.filled: dict[int, list[str]] = {}
        self.last = self._width = 0

    def add(self, cells: list[str], count: int = 1) -> None:
        self.last += count
        if any(cells):
            self._width = max(self._width, len(cells))
            if self.last > MAX_ROWS or (len(self.filled) + count) * self._width > MAX_CELLS:
                raise _too_large()
            self.filled.update(dict.fromkeys(range(self.last - count + 1, self.last + 1), cells))


def _put(cells: list[str], column: int, value: str) -> None:
    if column >= MAX_COLUMNS:
        raise _too_large()
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = value


def _column(reference: str, default: int) -> int:
    number = 0
    for letter in reference.rstrip("0123456789")[:4].upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1 if number > 0 else default


def _serial(days: float, epoch: datetime) -> str:
    """Return a spreadsheet's count of days as a time of day, or as a date and time."""
    if not -6e5 < days < 2e6:
        return repr(days)
    if epoch == _EPOCH_1900 and 1 <= days < 60:
        days += 1  # Excel counts a 29 February 1900.
    stamp = (epoch + timedelta(milliseconds=round(days * 864e5))).isoformat("T", "milliseconds")
    return stamp[11:] if 0 <= days < 1 else stamp


def _shared_strings(archive: ZipFile, progress: Progress) -> list[str]:
    strings, runs = [], []
    if "xl/sharedStrings.xml" in archive.namelist():
        for tag, _, text in _elements(archive, "xl/sharedStrings.xml", lambda _: progress(0)):
            if tag == "t":
                runs.append(text)
            elif tag == "si":
                strings.append("".join(runs))
                runs = []
    return strings


def _date_styles(archive: ZipFile) -> set[str]:
    """Return the numbers of the cell styles that show a date or a time."""
    if "xl/styles.xml" not in archive.namelist():
        return set()
    is_date = dict.fromkeys(_DATE_FORMATS, True)
    styles: list[int] = []
    for tag, attributes, _ in _elements(archive, "xl/styles.xml"):
        if tag == "numFmt":
            code = _LITERALS.sub("", attributes.get("formatCode", "")[:255]).lower()
            is_date[int(attributes["numFmtId"])] = any(letter in code for letter in "ymdhs")
        elif tag == "xf":
            styles.append(int(attributes.get("numFmtId", 0)))
        elif tag == "cellStyleXfs":
            styles = []
        elif tag == "cellXfs":
            break
    return {str(index) for index, number in enumerate(styles) if is_date.get(number)}


def _elements(
    archive: ZipFile, part: str, progress: Progress = silent
) -> Iterator[tuple[str, dict[str, str], str]]:
    """Yield each element as it ends: its name, attributes and text, without prefixes."""
    size = archive.getinfo(part).file_size
    if size > MAX_BYTES:
        raise _too_large()
    ended: list[tuple[str, dict[str, str], str]] = []
    stack: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_NESTING:
            raise _too_large()
        # Comments on cells and phonetic guides hold text that is not the cell's.
        tag = name.rpartition(":")[2]
        hidden = tag in ("annotation", "rPh") or stack[-1][0] == "hidden"
        plain = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        stack.append(("hidden" if hidden else tag, plain, []))

    def end(name: str) -> None:
        tag, attributes, pieces = stack.pop()
        if tag in ("span", "a", "s"):  # Parts of an ODS paragraph.
            stack[-1][2].extend(pieces or [" "])
        ended.append((tag, attributes, "".join(pieces)))

    def refuse(*_: object) -> None:
        raise FaultNetError(tr("The workbook declares an XML document type, which is not read."))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: stack[-1][2].append(text)
    parser.StartDoctypeDeclHandler = refuse
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK_BYTES):
            progress(stream.tell() / size)
            parser.Parse(block, False)
            yield from ended
            ended.clear()
    parser.Parse(b"", True)
    yield from ended


def _too_large() -> FaultNetError:
    return FaultNetError(
        tr("The workbook is too large, or nested too deeply. Save the catalog's sheet as CSV.")
    )
