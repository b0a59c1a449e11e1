"""The controls that are drawn over the land."""
