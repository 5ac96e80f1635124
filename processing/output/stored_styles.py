"""The table `layer_styles` of a GeoPackage, from which QGIS styles a layer as it opens it."""

from __future__ import annotations

from pathlib import Path

from osgeo import ogr

_TABLE, _NAME = "layer_styles", "FaultNet"
_FIELDS = "f_table_catalog f_table_schema f_table_name f_geometry_column styleName styleQML"


def store_style(path: Path, qml: str) -> None:
    """Make `qml` the default style of the one layer in a new GeoPackage."""
    file = ogr.Open(str(path), 1)
    _store(file, file.GetLayer(0), qml)


def copy_style(source: ogr.DataSource, target: ogr.DataSource) -> None:
    """Give the copy in `target` of the one layer of `source` its style, if it has one."""
    styles = source.GetLayerByName(_TABLE)
    if styles is not None:
        _store(target, source.GetLayer(0), styles.GetNextFeature()["styleQML"])


def _store(file: ogr.DataSource, layer: ogr.Layer, qml: str) -> None:
    """Replace FaultNet's earlier style of this layer. A default of the user's stays the default."""
    styles = file.GetLayerByName(_TABLE)
    if styles is None:
        styles = _create_table(file)
    is_default = True
    for old in [row for row in styles if row["f_table_name"] == layer.GetName()]:
        if old["styleName"] == _NAME:
            styles.DeleteFeature(old.GetFID())
        elif old["useAsDefault"]:
            is_default = False
    row = ogr.Feature(styles.GetLayerDefn())
    values = ["", "", layer.GetName(), layer.GetGeometryColumn(), _NAME, qml]
    for name, value in [*zip(_FIELDS.split(), values), ("useAsDefault", int(is_default))]:
        row.SetField(name, value)
    styles.CreateFeature(row)


def _create_table(file: ogr.DataSource) -> ogr.Layer:
    styles = file.CreateLayer(_TABLE, geom_type=ogr.wkbNone, options=["FID=id"])
    for name in [*_FIELDS.split(), "styleSLD", "description", "owner", "ui"]:
        styles.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
    default.SetSubType(ogr.OFSTBoolean)
    styles.CreateField(default)
    styles.CreateField(ogr.FieldDefn("update_time", ogr.OFTDateTime))
    return styles
