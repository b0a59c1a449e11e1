"""Reading text as people save it, and writing files without losing any."""
