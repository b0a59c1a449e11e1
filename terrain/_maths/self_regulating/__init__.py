"""Processes whose roughness follows their own height."""
