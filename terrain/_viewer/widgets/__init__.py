"""The Qt windows and their parts. They show a `Session`, and hold no state of the scene."""
