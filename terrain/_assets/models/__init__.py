"""Models of plants and rocks, with levels of detail."""
