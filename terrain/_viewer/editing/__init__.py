"""The scene being edited, its history and its file."""
