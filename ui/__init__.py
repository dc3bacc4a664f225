"""The dialog and the map tools."""
