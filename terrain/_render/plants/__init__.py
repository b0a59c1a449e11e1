"""Trees, rocks and grass as instances."""
