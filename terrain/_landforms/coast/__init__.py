"""Coasts: a layout made once for the whole map, and cliffs, beaches and river mouths as functions of position."""
