"""Placing the camera and the sun."""
