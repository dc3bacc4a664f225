"""Everything that needs QGIS but no widgets."""
