"""Files are written in a folder beside their target, and take its place only when complete."""

from __future__ import annotations

import os
import shutil
import uuid
from pathlib import Path

_SIDE_ENDINGS = {
    ".shp": (".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".gml": (".gfs",),
}
_SIDE_SUFFIXES = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")


class StagedFile:
    """A file, with the side files of its format, that is to replace `target`."""

    def __init__(self, target: Path) -> None:
        self._target = Path(os.path.realpath(target))
        # Not mkdtemp: on Windows, files made in its folders stay private when they are moved.
        self._folder = self._target.parent / f".faultnet-{uuid.uuid4().hex[:8]}"
        self._folder.mkdir()
        self._old = self._folder / "replaced"
        self._moves: list[tuple[Path, Path]] = []
        self._keep_folder = False
        self.path = self._folder / self._target.name
        """Where to write."""

    def publish(self) -> None:
        """Move the new files into place, and the old ones aside."""
        target = self._target
        new = sorted(self._folder.iterdir())
        if not new:
            return
        # An old index or journal would be applied to the new file.
        stale = [target.with_suffix(end) for end in _SIDE_ENDINGS.get(target.suffix.lower(), ())]
        stale += [target.with_name(target.name + suffix) for suffix in _SIDE_SUFFIXES]
        self._old.mkdir()
        for old in [*(target.with_name(file.name) for file in new), *stale]:
            if old.is_file():
                self._move(old, self._old / old.name)
        for file in new:
            self._move(file, target.with_name(file.name))

    def undo(self) -> None:
        """Put everything back as it was before `publish`."""
        self._keep_folder = True  # If a move fails, the folder holds the only copy.
        while self._moves:
            source, moved = self._moves.pop()
            moved.replace(source)
        self._keep_folder = False

    def clean_up(self) -> None:
        if not self._keep_folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _move(self, source: Path, target: Path) -> None:
        source.replace(target)
        self._moves.append((source, target))
