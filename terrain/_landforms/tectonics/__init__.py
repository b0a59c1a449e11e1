"""The large scale: mountain belts, the provinces between them, and the sea."""
