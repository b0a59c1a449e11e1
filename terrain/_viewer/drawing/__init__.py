"""Pictures of the land, drawn by a child process so that the window never waits for OpenGL."""
