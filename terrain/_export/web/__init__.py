"""A land as Web Mercator tiles and a MapLibre style, for the target `web`."""
