"""Glaciers: the flow of ice, and the moraines and crevasses that it makes."""
