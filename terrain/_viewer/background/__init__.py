"""Building the land away from the window's thread."""
