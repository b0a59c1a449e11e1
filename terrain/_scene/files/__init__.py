"""Writing scene files: new ones, edited ones that keep their comments, and their schema."""
