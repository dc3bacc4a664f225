"""Print layouts: a projection's ID card, the map sheet and the comparison sheet."""
