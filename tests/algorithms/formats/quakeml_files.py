"""Generated QuakeML, and one way to read a file with a given format."""

import numpy as np

from faultnet.algorithms.formats.recognition import open_source
from faultnet.algorithms.progress import silent
from faultnet.algorithms.tables.interpret import interpret


def tags(**children):
    return "".join(f"<{name}>{value}</{name}>" for name, value in children.items())


def origin(name="o", place=(8.0, 60.0, 5000.0), errors=(None, None, None), level=None, **region):
    parts = {"time": tags(value="2020-02-03T04:05:06.789Z")}
    for key, value, error in zip(("longitude", "latitude", "depth"), place, errors):
        parts[key] = tags(value=value) + ("" if error is None else tags(uncertainty=error))
        parts[key] += "" if level is None else tags(confidenceLevel=level)
    if region:
        parts["originUncertainty"] = tags(**region)
    return f'<origin publicID="smi:test/{name}">{tags(**parts)}</origin>'


def ellipse(long, short, azimuth):
    return {
        "maxHorizontalUncertainty": long,
        "minHorizontalUncertainty": short,
        "azimuthMaxHorizontalUncertainty": azimuth,
    }


def ellipsoid(major, intermediate, minor, azimuth=0, plunge=0, rotation=0):
    return {
        "confidenceEllipsoid": tags(
            semiMajorAxisLength=major,
            semiIntermediateAxisLength=intermediate,
            semiMinorAxisLength=minor,
            majorAxisAzimuth=azimuth,
            majorAxisPlunge=plunge,
            majorAxisRotation=rotation,
        )
    }


def document(*events, encoding="UTF-8"):
    """Return QuakeML with the events on lines 3, 4 and so on."""
    return "\n".join(
        [
            f'<?xml version="1.0" encoding="{encoding}"?>',
            '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
            'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>',
            *(f'<event publicID="smi:test/e{i}">{event}</event>' for i, event in enumerate(events)),
            "</eventParameters></q:quakeml>",
        ]
    )


def read(format, path, **options):
    """Return a file's `Reading`, and its warnings as one text."""
    source = open_source(path, **options)
    assert format.recognises(source)
    content = format.read(source, silent)
    reading = interpret(content.table, content.choices)
    return reading, "\n".join(note.text for note in reading.notes if note.warning)


def deviations(reading):
    return np.sqrt(np.einsum("nii->ni", reading.catalog.covariance))
