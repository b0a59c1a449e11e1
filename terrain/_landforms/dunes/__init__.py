"""Dunes, and the sand that they stand on."""
