"""Regions: where each lies, its ground before erosion, and the fronts and scarps between them."""
