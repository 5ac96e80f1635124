"""Marks the text that users see, so that the plugin can translate it without Qt coming in here."""

from __future__ import annotations

from typing import Callable

_translate: Callable[[str], str] = str


def tr(text: str) -> str:
    """Return a literal `text` in the user's language. Fill it in afterwards, with `format`."""
    return _translate(text)


def set_translator(translate: Callable[[str], str]) -> None:
    """Send all later `tr` calls through `translate`."""
    global _translate
    _translate = translate
