from typing import Annotated

import numpy as np
from pydantic import Field

import terrain


@terrain.step
def swell(
    ground: terrain.Ground,
    *,
    amount: float = 2.0,
    wavelength: Annotated[float, Field(gt=0, description="Metres from crest to crest.")] = 300.0,
) -> np.ndarray:
    """Raise the land in long waves."""
    return ground.heights + amount * np.sin(2 * np.pi * ground.east / wavelength)
