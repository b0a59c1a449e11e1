"""All that is peculiar to scene format 1. The rest of the code knows only format 2."""

from pathlib import Path

FIRST_SCENES = Path(__file__).with_name("scenes-1.0")
"""The built-in scenes of release 1.0, for commands that name the steps which they had then."""
