"""The science and the file formats. Nothing here imports QGIS."""
