"""The `[export]` table."""

from typing import Any

from pydantic import Field, field_validator

from terrain._core.errors import InputError
from terrain._formats.settings import RasterSettings


class ExportSettings(RasterSettings):
    files: tuple[str, ...] = Field(
        ("height.png", "terrain.obj", "view.png"),
        description="Files to write. The suffix picks the format; view.png is the picture, slope.png that map.",
    )
    maps: tuple[str, ...] = Field((), description="Maps to write as well, each as NAME.png.")
    target: str | None = Field(None, description="Write a folder for this tool instead of the files.")
    max_error: float | None = Field(None, gt=0, description="Simplify meshes to this vertical error in metres.")
    max_triangles: int | None = Field(None, ge=2, description="Simplify meshes to at most this many triangles.")
    mesh_budget: int = Field(
        250_000, ge=0, description="Like max_triangles, for the meshes in files only; 0 keeps all."
    )
    water: bool = Field(True, description="Put water into GLB and OBJ files.")
    scatter: bool = Field(True, description="Put scattered points into GLB files.")
    gpu_instancing: bool = Field(False, description="Store those points as web viewers draw them fastest.")
    assets: bool = Field(True, description="Give engines' folders textures, models, a sky and an import script.")
    texture_size: int = Field(1024, ge=128, le=4096, description="Pixels a side of those textures: a power of two.")
    contour_interval: float | None = Field(
        None, ge=1e-6, le=1e6, description="Metres between contours (default: a round number that suits the land)."
    )
    print_size: float = Field(150, ge=5, le=5000, description="Millimetres of the longer side, for target print.")
    print_exaggeration: float = Field(1, ge=0.01, le=100, description="Multiplies the heights, for target print.")

    @field_validator("texture_size")
    @classmethod
    def _power_of_two(cls, size: int) -> int:
        if size & (size - 1):
            raise InputError(f"must be a power of two, such as 1024 or 2048, not {size}")
        return size

    @field_validator("files", "maps", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value
