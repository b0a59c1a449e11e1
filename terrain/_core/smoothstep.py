"""The smooth step between two values. `_landforms/filters.py` has its compiled forms."""

from typing import Any

import numpy as np


def smoothstep(values: Any, zero: Any = 0, one: Any = 1) -> np.ndarray:
    """0 at `zero` and 1 at `one`, in either order, and level beyond both. It keeps the precision of its arguments."""
    t = np.minimum(np.maximum(np.divide(values - zero, one - zero), 0), 1)
    return t * t * (3 - 2 * t)
