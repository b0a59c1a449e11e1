"""Valleys, ridges and streams between the rivers of a coarse land, level by level and only where they are asked for."""
