"""The land as triangles and images."""
