"""Writes docs/reference from the declarations in the code. Run it as `python -m tools.reference`."""
