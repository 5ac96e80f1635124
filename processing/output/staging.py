"""Files are written in a folder beside their target, and take its place only when complete."""

from __future__ import annotations

import os
import shutil
import uuid
from pathlib import Path

from osgeo import gdal, ogr

from ...algorithms.language import tr
from .stored_styles import copy_style

_SIDE_ENDINGS = {
    ".shp": (".shp", ".shx", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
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


class StagedTable(StagedFile):
    """A layer that is to join, or replace one of, the others in a GeoPackage or SQLite file."""

    def publish(self) -> None:
        """Copy the layer and its style in one transaction. `undo` cannot take that back."""
        if not self._target.exists():
            super().publish()
            return
        try:
            source, target = ogr.Open(str(self.path)), ogr.Open(str(self._target), 1)
            if not source or not target or target.StartTransaction() != ogr.OGRERR_NONE:
                raise OSError(gdal.GetLastErrorMsg() or tr("the file is of another format"))
            if not _copy_layer(source.GetLayer(0), target):
                reason = gdal.GetLastErrorMsg()
                target.RollbackTransaction()
                raise OSError(reason)
            copy_style(source, target)
            if target.CommitTransaction() != ogr.OGRERR_NONE:
                raise OSError(gdal.GetLastErrorMsg())
        except RuntimeError as error:  # Where GDAL's exceptions are on.
            raise OSError(str(error)) from error
        finally:
            source = target = None  # This closes them.


def _copy_layer(layer: ogr.Layer, target: ogr.DataSource) -> bool:
    """GDAL's own `CopyLayer` cannot run inside a transaction."""
    options = ["OVERWRITE=YES", f"FID={layer.GetFIDColumn()}"]
    if layer.GetGeometryColumn():
        options.append(f"GEOMETRY_NAME={layer.GetGeometryColumn()}")
    copy = target.CreateLayer(layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType(), options)
    if not copy or any(copy.CreateField(field) != ogr.OGRERR_NONE for field in layer.schema):
        return False
    definition = copy.GetLayerDefn()
    for original in layer:
        feature = ogr.Feature(definition)
        feature.SetFrom(original)
        feature.SetFID(original.GetFID())
        if copy.CreateFeature(feature) != ogr.OGRERR_NONE:
            return False
    return True
