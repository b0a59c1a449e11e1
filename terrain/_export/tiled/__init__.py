"""Writing a world as tiles that can be resumed."""
