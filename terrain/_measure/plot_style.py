"""What all drawings with Matplotlib share."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context, rcParamsDefault


@contextmanager
def plot_style(settings: Mapping[str, Any]) -> Iterator[None]:
    """Matplotlib's defaults with these settings. The user's own style plays no part, and names stay plain text."""
    defaults: Any = {key: value for key, value in rcParamsDefault.items() if key != "backend"}
    # With a fixed salt, the same drawing gives the same SVG.
    shared = {"text.parse_math": False, "svg.hashsalt": "terrain"}
    with rc_context(defaults | shared | dict(settings)), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
