"""Repeating PBR textures of the ground."""
