"""Temperature and rain over any land, and the biomes that they make."""
