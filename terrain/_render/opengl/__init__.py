"""The passes, textures and uniforms that draw a scenery."""
