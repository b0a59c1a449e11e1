"""Lines, outlines and point patterns in the plane."""
