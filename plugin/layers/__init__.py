"""The layers that the algorithms make, as plain functions of a target."""
