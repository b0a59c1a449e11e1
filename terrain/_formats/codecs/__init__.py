"""A reader or a writer for each raster format."""
