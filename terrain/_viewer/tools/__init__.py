"""What the pointer does on the land. Nothing here imports Qt."""
