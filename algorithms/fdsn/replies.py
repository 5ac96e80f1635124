"""What a service's reply holds: events, or words of its own."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Callable
from xml.parsers import expat

from ..errors import FaultNetError
from ..language import tr
from .query import read_time

Tick = Callable[[], None]
"""Called several times a second while waiting. It stops the work by raising `Cancelled`."""

_CHUNK_BYTES = 2**20
_DEEPEST = 100
_MARKUP = re.compile(r"<(script|style)\b.*?(</\1\s*>|$)|<[!/?a-z][^<>]*>", re.I | re.S)
_TOO_MANY = re.compile(
    r"exceeds? (the )?(\w+ ){0,2}(limit|maximum)|too (many|much) (events|results|data|rows)"
    r"|(result|request|response|query)\w* (\w+ ){0,2}too (large|big)|limit (\w+ )?exceeded"
    r"|more than [\d,]+ (events|results)",
    re.I,
)


@dataclass(frozen=True)
class Reply:
    """A whole HTTP reply."""

    status: int
    body: bytes = b""
    retry_after: str = ""

    @property
    def words(self) -> str:
        """The start of the body, as one line of plain text."""
        text = html.unescape(_MARKUP.sub(" ", self.body[:20_000].decode("utf-8", "replace")))
        text = "".join(c if c.isprintable() else " " for c in text)
        return " ".join(text.split())[:300]

    @property
    def is_page(self) -> bool:
        return re.search(rb"<(!doctype html|html)\b", self.body[:1000], re.I) is not None

    @property
    def is_empty(self) -> bool:
        """A 404 means no events too, unless it is a web server's own page for a wrong address."""
        if self.status == 404:
            return not self.is_page or bool(re.search(r"no (data|events?)\b", self.words, re.I))
        return self.status == 204

    @property
    def is_over_cap(self) -> bool:
        """The specification says 413. USGS says 400, with a message."""
        return self.status == 413 or (self.status == 400 and bool(_TOO_MANY.search(self.words)))


@dataclass(frozen=True)
class Event:
    public_id: str
    time: datetime | None
    """Of its preferred origin, to the second."""
    xml: bytes


@dataclass(frozen=True)
class Listing:
    """A QuakeML document, cut into its events and what comes before and after them."""

    events: Sequence[Event] = ()
    head: bytes = b""
    tail: bytes = b""
    dialect: tuple[str, ...] = ()
    """The encoding and namespaces. Documents that agree in these can share a head."""


class Interrupted(Exception):
    """No whole reply came, and asking again may help. The message is a sentence that says why."""


class TimedOut(Interrupted):
    """The service stayed silent for too long."""


class _NotQuakeML(Exception):
    pass


def list_events(reply: Reply, tick: Tick) -> Listing:
    """Check that a reply is whole QuakeML, and return its events."""
    parser = expat.ParserCreate()
    scan = _Scan(parser)
    body = reply.body.lstrip()
    if not body:
        raise Interrupted(tr("The reply was blank."))
    try:
        for start in range(0, len(body), _CHUNK_BYTES):
            tick()
            parser.Parse(body[start : start + _CHUNK_BYTES], False)
        parser.Parse(b"", True)
        return scan.listing(body)
    except expat.ExpatError:
        if scan.path:
            raise Interrupted(tr("The reply was cut off or damaged.")) from None
    except (_NotQuakeML, LookupError, ValueError):  # The last two are for unknown encodings.
        pass
    raise FaultNetError(
        tr(
            "The reply is not a QuakeML catalog. Check the address, and whether your network "
            "wants you to log in. The reply begins: {words}"
        ).format(words=reply.words)
    )


class _Scan:
    """Notes each event's id, the time of its preferred origin, and where its bytes lie."""

    def __init__(self, parser: Any) -> None:
        self.path: list[str] = []
        self._parser = parser
        self._text: list[str] = []
        self._dialect: list[str] = []
        self._found: list[tuple[str, str, int]] = []
        self._bounds: list[int] = []  # Where each child of eventParameters starts, and it ends.
        self._event = self._origin = self._preferred = ""
        self._times: dict[str, str] = {}
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._text.append
        parser.XmlDeclHandler = lambda _, encoding, __: self._dialect.append(encoding or "")
        parser.StartDoctypeDeclHandler = self._refuse  # So no entity is ever expanded.

    def listing(self, body: bytes) -> Listing:
        if not self._found:
            return Listing()
        bounds = self._bounds
        events = [
            Event(public_id, read_time(time), body[bounds[place] : bounds[place + 1]])
            for public_id, time, place in self._found
        ]
        return Listing(events, body[: bounds[0]], body[bounds[-1] :], tuple(self._dialect))

    def _refuse(self, *_: object) -> None:
        raise _NotQuakeML

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self.path.append(name)
        self._text.clear()
        depth = len(self.path)
        if depth > _DEEPEST or (depth == 1 and name.lower() != "quakeml"):
            self._refuse()
        if depth < 3:
            spaces = [f"{key}={value}" for key, value in attributes.items() if "xmlns" in key]
            self._dialect += [tag, *spaces]
        elif depth == 3 and self.path[1] == "eventParameters":
            self._bounds.append(self._parser.CurrentByteIndex)
            self._event, self._preferred, self._times = attributes.get("publicID", ""), "", {}
        elif depth == 4 and name == "origin":
            self._origin = attributes.get("publicID", "")

    def _close(self, _: str) -> None:
        inside = self.path[1:]
        if inside == ["eventParameters", "event", "origin", "time", "value"]:
            self._times[self._origin] = "".join(self._text)
        elif inside == ["eventParameters", "event", "preferredOriginID"]:
            self._preferred = "".join(self._text).strip()
        elif inside == ["eventParameters", "event"]:
            time = self._times.get(self._preferred) or next(iter(self._times.values()), "")
            self._found.append((self._event, time, len(self._bounds) - 1))
        elif inside == ["eventParameters"]:
            self._bounds.append(self._parser.CurrentByteIndex)
        self.path.pop()
