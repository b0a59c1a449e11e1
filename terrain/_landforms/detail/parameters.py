"""What every stage of the detail knows: the step's parameters, with their defaults filled in."""

from dataclasses import dataclass

from terrain._core.varying import Local


@dataclass(frozen=True)
class DetailParameters:
    """The four amounts may vary by place, as rasters."""

    seed: int
    gullies: Local
    rock: Local
    scree: Local
    roughness: Local
    beds: float
    """Metres from one hard bed to the next."""
    dip: tuple[float, float]
    """The beds' fall for each metre east and north."""
    sea_level: float | None
    wraps: bool
    measured: bool
    """Whether the land below is a real place's, whose shapes are not to be moved or rounded."""
    elevation: tuple[float, float] | None = None
    """The lowest and highest ground of the whole land, where only a part of it is refined."""
    gentle_floors: bool = True
    """Whether any gentle hollow is a valley floor. `refine` has made those already."""
