"""Building on Dask."""
