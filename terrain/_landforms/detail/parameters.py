"""What every stage of the detail knows: the step's parameters, with their defaults filled in."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetailParameters:
    seed: int
    gullies: float
    rock: float
    scree: float
    roughness: float
    beds: float
    """Metres from one hard bed to the next."""
    dip: tuple[float, float]
    """The beds' fall for each metre east and north."""
    sea_level: float | None
    wraps: bool
    measured: bool
    """Whether the land below is a real place's, whose shapes are not to be moved or rounded."""
