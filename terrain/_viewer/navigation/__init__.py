"""The camera: in orbit, on foot and in flight."""
