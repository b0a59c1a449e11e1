"""Reading a user's own textures and models."""
