"""Topographic maps to print. Lengths on the page are millimetres from its bottom left corner."""
