"""Brings a translation in step with the source, and lists what it lacks.

    python3 i18n/update.py de                  update de.po; print the untranslated texts as JSON
    python3 i18n/update.py de --merge new.json add {"English text": "translation", ...} as well

The exit status is 0 for a complete translation, 1 if texts are missing and 2 for an error.
"""

from __future__ import annotations

import argparse
import ast
import contextlib
import json
import re
import runpy
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SOURCE_FOLDERS = ("algorithms", "plugin", "processing")
LOCK_WAIT_S = 30

# Loaded by path, because importing the package would need numpy and an installation.
language = runpy.run_path(str(ROOT / "algorithms" / "language.py"))
Entry = language["Entry"]


def find_texts(root: Path) -> dict[str, list[str]]:
    """Return each text inside `tr`, with its files. Raises ValueError if one is no literal."""
    found: dict[str, set[str]] = {}
    for path in (path for folder in SOURCE_FOLDERS for path in (root / folder).rglob("*.py")):
        name = path.relative_to(root).as_posix()
        for node in ast.walk(ast.parse(path.read_bytes(), name)):
            if is_tr(node):
                found.setdefault(_literal(node, name), set()).add(name)
    return {text: sorted(found[text]) for text in sorted(found, key=lambda t: (min(found[t]), t))}


def is_tr(node: ast.AST) -> bool:
    function = node.func if isinstance(node, ast.Call) else None
    return "tr" in (getattr(function, "id", None), getattr(function, "attr", None))


def _literal(call: Any, name: str) -> str:
    argument = call.args[0] if len(call.args) == 1 else None
    if not (isinstance(argument, ast.Constant) and isinstance(argument.value, str)):
        raise ValueError(f"{name}:{call.lineno}: tr takes one literal. Use format on its result.")
    return argument.value


def update(path: Path, texts: dict[str, list[str]], additions: dict[str, str]) -> list[str]:
    """Rewrite the .po file for `texts`, with `additions`, and return the texts that it lacks."""
    _check(additions, texts)
    with _locked(path):
        if path.exists():
            entries = language["read_po"](path)
            comment = re.split("(?m)^(?!#)", path.read_text(encoding="utf-8-sig"))[0]
        else:
            entries, comment = {}, ""
        entries.update({text: Entry(translation) for text, translation in additions.items()})
        header = f"Language: {path.stem}\nContent-Type: text/plain; charset=UTF-8\n"
        lines = entries.get("", Entry(header)).translation.splitlines(keepends=True)
        blocks = [comment + "\n".join(['msgid ""', 'msgstr ""', *map(_quoted, lines)])]
        blocks += [_block(t, files, entries.get(t, Entry(""))) for t, files in texts.items()]
        draft = path.with_suffix(".tmp")
        draft.write_bytes(("\n\n".join(blocks) + "\n").encode())
        draft.replace(path)
    done = language["usable"](entries)
    return [text for text in texts if text not in done]


def _check(additions: Any, texts: dict[str, list[str]]) -> None:
    if not isinstance(additions, dict) or not all(isinstance(t, str) for t in additions.values()):
        raise ValueError('The JSON file must hold {"English text": "translation", ...}.')
    for text, translation in additions.items():
        if text not in texts:
            raise ValueError(f"No tr in the source has this text: {text}")
        if not translation.strip():
            raise ValueError(f"The translation is empty. Fill it in, or leave it out: {text}")
        if not language["fits"](text, translation):
            raise ValueError(f"The translation must have the same placeholders as: {text}")


def _block(text: str, files: list[str], entry: Any) -> str:
    flags = ["fuzzy"] * entry.fuzzy + ["python-brace-format"] * ("{" in text)
    lines = [f"#: {' '.join(files)}", *([f"#, {', '.join(flags)}"] if flags else [])]
    return "\n".join([*lines, f"msgid {_quoted(text)}", f"msgstr {_quoted(entry.translation)}"])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Keep other runs out, by a file whose creation is atomic on every system."""
    lock = path.with_suffix(".lock")
    deadline = time.monotonic() + LOCK_WAIT_S
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            if time.monotonic() > deadline:
                raise ValueError(f"If no other update is running, delete {lock}.") from None
            time.sleep(0.05)
    try:
        yield
    finally:
        lock.unlink()


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("locale", help="such as de or pt_BR")
    parser.add_argument("--merge", type=Path, metavar="JSON", help="translations to add")
    options = parser.parse_args()
    if not re.fullmatch("[a-z]{2,3}(_[A-Za-z]{2,4})?", options.locale):
        parser.error("give a locale such as de or pt_BR")
    try:
        additions = json.loads(options.merge.read_bytes()) if options.merge else {}
        texts = find_texts(ROOT)
        missing = update(ROOT / "i18n" / f"{options.locale}.po", texts, additions)
    except (OSError, SyntaxError, ValueError) as error:
        parser.exit(2, f"Nothing was changed. {type(error).__name__}: {error}\n")
    listing = json.dumps(dict.fromkeys(missing, ""), ensure_ascii=False, indent=1)
    sys.stdout.buffer.write(f"{listing}\n".encode())
    print(f"{len(missing)} of {len(texts)} texts are untranslated.", file=sys.stderr)
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
