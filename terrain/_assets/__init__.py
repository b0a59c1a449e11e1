"""Repeating textures and models of plants and rocks, for the picture and for exports alike."""
