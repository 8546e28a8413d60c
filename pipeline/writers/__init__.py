"""The output files of a run: GeoPackage, workbook, QGIS project and report."""
