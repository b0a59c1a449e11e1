"""Trees, rocks and the user's own points, on any window.

Candidates are a patch of blue noise, repeated over the land. Each has a rank, and stands where its mask is above that
rank. So only the mask and the ground depend on the output's size, and nothing depends on the window.
"""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from terrain._core.changes import part_within, spare_metres
from terrain._core.errors import InputError, unknown, warn
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.kernels.jit import inlined, kernel
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.surface import BLOCK
from terrain._core.symmetry import Symmetry
from terrain._maps.cover.masks import seed_of
from terrain._maps.cover.materials import Cover, cover, hold_cover
from terrain._maps.habitat import Scatter, density, reads_cover, scatters
from terrain._maps.species import possible_species, species_at, species_of
from terrain._maths.geometry.blue_noise import blue_noise
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.tables.cover import BUILT_IN_SCATTERS

MOST_POINTS = 10_000_000
"""In one array or file."""
POINT = np.dtype([(name, np.float64) for name in ("x", "y", "z", "rotation", "scale")])
"""Metres east and north of the whole grid's south-west corner, and up; degrees anticlockwise seen from above."""

_PATCH = 128
"""Spacings a side, at most."""
_ROUNDING = 0.002
"""Metres added to the spacing, because positions are rounded to millimetres."""
_PROBE = 257
_DENSEST = 0.7
"""Candidates on the square of their spacing, at most: thrown discs jam at this."""

_Block = tuple[np.ndarray, np.ndarray | None]
"""Points, and the number of each one's species if that was asked for."""
_held_plants: WeakKeyDictionary[Land, list[_Block]] = WeakKeyDictionary()


def find_scatter(land: Land, name: str) -> Scatter:
    """A scatter of the scene, or a species. One that the land lacks has no points."""
    known = {scatter.name: scatter for scatter in scatters(land.scene)}
    known |= {species: replace(known["trees"], species=species) for species in possible_species(land.scene)}
    if variable(name) not in known:
        raise unknown("scatter", name, known)
    return known[variable(name)]


def points(land: Land, name: str, window: Window | None = None, share: float = 1.0) -> np.ndarray:
    """The `POINT`s in the cells of a window of any grid, by default the land's own. `share` thins them evenly."""
    return np.concatenate([np.empty(0, POINT), *point_blocks(land, name, window, share)])


def point_blocks(land: Land, name: str, window: Window | None = None, share: float = 1.0) -> Iterator[np.ndarray]:
    """`points`, a part at a time."""
    scatter = find_scatter(land, name)
    if scatter.species is None:
        yield from (found for found, _ in _blocks(land, scatter, window, share, with_species=False))
    elif scatter.species in (names := species_of(land)):
        yield from (found[kinds == names.index(scatter.species)] for found, kinds in _plant_blocks(land, window, share))


def plants(land: Land, window: Window | None = None, share: float = 1.0) -> dict[str, np.ndarray]:
    """The `points` of each of `species_of`, in one pass. Together they are `trees`."""
    blocks = list(_plant_blocks(land, window, share)) if species_of(land) else []
    return {
        name: np.concatenate([found[kinds == number] for found, kinds in blocks])
        for number, name in enumerate(species_of(land))
    }


def _plant_blocks(land: Land, window: Window | None, share: float) -> Iterable[_Block]:
    """An export asks for each species in turn, so those of the land's own window are kept."""
    blocks = _blocks(land, find_scatter(land, "trees"), window, share, with_species=True)
    if window is not None or share != 1:
        return blocks
    if land not in _held_plants:
        _held_plants[land] = list(blocks)
    return _held_plants[land]


def _blocks(land: Land, scatter: Scatter, window: Window | None, share: float, with_species: bool) -> Iterator[_Block]:
    wanted, pattern = window or land.window, _Pattern.of(land, scatter)
    _require_few_expected(land, scatter, wanted, share)
    if window is None:
        (hold_cover if with_species or reads_cover(land.scene, scatter) else Land.hold_if_small)(land)

    def place(block: Window) -> _Block:
        ground = cover(land, block) if with_species else None
        found = _in_block(land, scatter, pattern, share, block, ground)
        return found, species_at(land, ground, block, found) if ground else None

    def place_all(block: Window) -> _Block:
        return _repeated(place, block, symmetry, scatter.spacing) if (symmetry := land.scene.symmetry) else place(block)

    cells = replace(wanted, rows=wanted.rows - 1, columns=wanted.columns - 1)
    blocks = [replace(part, rows=part.rows + 1, columns=part.columns + 1) for part in cells.blocks(BLOCK, BLOCK)]
    count = 0
    with Task(f"Scattering {scatter.name}", len(blocks)) as task:
        for found, kinds in in_order(place_all, blocks):
            count += len(found)
            _require_few(scatter, count, "over")
            task.advance()
            yield found, kinds
    if not count and window is None and wanted == land.grid.whole and scatter.name not in BUILT_IN_SCATTERS:
        warn(f"scatter {scatter.name!r} has no points; see its mask and spacing, and the keys avoid and max_slope")


def _repeated(place: Callable[[Window], _Block], block: Window, symmetry: Symmetry, spacing: float) -> _Block:
    """The images in a block of the sector's points. These stop short of its border, to keep their spacing."""
    parts, kinds, known = [np.empty(0, POINT)], [], dict[Window, _Block]()
    for move in symmetry.moves:
        source = part_within(move.inverse.window(block), symmetry.sector(spare_metres(block)))
        if not source or min(source.shape) < 2:
            continue
        found, species = known[source] if source in known else known.setdefault(source, place(source))
        kept = symmetry.in_sector(found["x"], found["y"], -spacing / 2)
        found = found[kept]
        found["x"], found["y"] = symmetry.points(move, np.column_stack([found["x"], found["y"]])).round(3).T
        found["rotation"] = move.bearings(found["rotation"]).round(1)
        parts.append(found)
        kinds += [] if species is None else [species[kept]]
    return np.concatenate(parts), np.concatenate([np.empty(0, int), *kinds])


def check_counts(land: Land, names: Container[str], windows: Sequence[Window]) -> None:
    """Refuse a scatter with too many points in one of these windows. Only a close spacing needs a look at the land."""
    of_species = any(name in names for name in possible_species(land.scene))
    for scatter in scatters(land.scene):
        for window in windows if scatter.name in names or (scatter.name == "trees" and of_species) else ():
            _require_few_expected(land, scatter, window)


def expected_count(land: Land, name: str, window: Window) -> float:
    """About how many `points` there are, from a coarse look."""
    scatter, grid = find_scatter(land, name), window.grid
    stride = math.ceil((max(window.shape) - 1) / (_PROBE - 1))
    coarse = grid.resampled(*(-(-(count - 1) // stride) + 1 for count in (grid.columns, grid.rows)))
    rows, columns = (max((count - 1) // stride, 1) + 1 for count in window.shape)
    top, left = min(window.row // stride, coarse.rows - rows), min(window.column // stride, coarse.columns - columns)
    wanted, free = density(land, scatter, Window(coarse, top, left, rows, columns))
    return _Pattern.of(land, scatter).rate * _area(window) * _mean(wanted, free)


@dataclass(frozen=True)
class _Pattern:
    places: Doubles
    """Metres from the corner of a patch, by rank."""
    width: float
    depth: float
    seed: int

    @classmethod
    def of(cls, land: Land, scatter: Scatter) -> "_Pattern":
        """Whole patches span the map, so that land that repeats has points that do."""
        grid, least, seed = land.grid, scatter.spacing + _ROUNDING, seed_of(land, scatter.table)
        width, depth = (side / math.ceil(side / (_PATCH * least)) for side in (grid.extent, grid.extent_north))
        return cls(blue_noise(seed, width / least, depth / least) * least, width, depth, seed)

    @property
    def rate(self) -> float:
        """Candidates on a square metre."""
        return len(self.places) / (self.width * self.depth)


def _in_block(
    land: Land, scatter: Scatter, pattern: _Pattern, share: float, block: Window, ground: Cover | None
) -> np.ndarray:
    wanted, free = density(land, scatter, block, ground)
    wanted = wanted * np.float32(share)
    used = free & (_corners(wanted) > 0)
    if not used.any():
        return np.empty(0, POINT)
    expected = pattern.rate * _area(block) * _mean(wanted, free)
    _require_few(scatter, 0.9 * expected, "over")
    grid, heights = block.grid, np.array(land.heights(block)[::-1])
    rows, columns = (np.flatnonzero(used[::-1].any(axis=axis)) for axis in (1, 0))
    bottom = grid.rows - block.row - block.rows
    patches = np.array(
        [
            _patches(bottom + rows, grid.cell_north, pattern.depth, grid.extent_north),
            _patches(block.column + columns, grid.cell_size, pattern.width, grid.extent),
        ]
    )
    frame = np.array([bottom, block.column, *_sides(grid), pattern.depth, pattern.width, *scatter.scale], np.float64)
    ranks = wanted * np.float32(len(pattern.places))
    places = pattern.places[: math.ceil(ranks.max())]
    samples = heights, np.array(ranks[::-1]), np.array(used[::-1])
    count, out = int(1.2 * expected) + 256, np.empty((0, 5))
    while count > len(out):
        out = np.empty((count, 5))
        count = _place(places, np.uint64(pattern.seed), patches, frame, *samples, out)
        _require_few(scatter, count, "over")
    return out[:count].view(POINT)[:, 0]


def _patches(cells: np.ndarray, cell: float, patch: float, extent: float) -> tuple[int, int]:
    """The range of patches that reach these cells along one axis."""
    first, last = (cells[0] * cell - _ROUNDING) // patch, ((cells[-1] + 1) * cell + _ROUNDING) // patch
    return max(int(first), 0), min(int(last) + 1, round(extent / patch))


@inlined
def _between(values: np.ndarray, row: int, column: int, up: float, across: float) -> float:
    low = values[row, column] * (1 - across) + values[row, column + 1] * across
    return low * (1 - up) + (values[row + 1, column] * (1 - across) + values[row + 1, column + 1] * across) * up


@kernel
def _place(
    places: np.ndarray,
    seed: np.uint64,
    patches: np.ndarray,
    frame: np.ndarray,
    heights: np.ndarray,
    ranks: np.ndarray,
    free: np.ndarray,
    out: np.ndarray,
) -> int:
    """Rows run north here. Returns the count, which may be more than `out` holds."""
    bottom, left, cell_north, cell_east = int(frame[0]), int(frame[1]), frame[2], frame[3]
    depth, width, smallest, largest = frame[4], frame[5], frame[6], frame[7]
    count = 0
    for patch_row in range(patches[0, 0], patches[0, 1]):
        for patch_column in range(patches[1, 0], patches[1, 1]):
            for rank in range(len(places)):
                x = math.floor((patch_column * width + places[rank, 0]) * 1000) / 1000
                y = math.floor((patch_row * depth + places[rank, 1]) * 1000) / 1000
                across, up = x / cell_east, y / cell_north
                row, column = int(up) - bottom, int(across) - left
                if row < 0 or column < 0 or row >= free.shape[0] or column >= free.shape[1] or not free[row, column]:
                    continue
                across, up = across - int(across), up - int(up)
                if _between(ranks, row, column, up, across) <= rank + 0.5:
                    continue
                if count < len(out):
                    bits = seed ^ np.uint64((patch_row << 40) + (patch_column << 15) + rank)
                    for _ in range(3):
                        bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
                    turn, size = (bits >> np.uint64(44)) / 2**20, ((bits >> np.uint64(24)) & np.uint64(0xFFFFF)) / 2**20
                    out[count, 0], out[count, 1] = x, y
                    out[count, 2] = math.floor(_between(heights, row, column, up, across) * 1000 + 0.5) / 1000
                    out[count, 3] = math.floor(turn * 3600) / 10
                    out[count, 4] = math.floor((smallest + size * (largest - smallest)) * 1000 + 0.5) / 1000
                count += 1
    return count


def _corners(values: Samples) -> Samples:
    return values[1:, 1:] + values[1:, :-1] + values[:-1, 1:] + values[:-1, :-1]


def _mean(wanted: Samples, free: np.ndarray) -> float:
    return float((_corners(wanted) * free).mean()) / 4


def _sides(grid: Grid) -> tuple[float, float]:
    return grid.cell_north, grid.cell_size


def _area(window: Window) -> float:
    return (window.rows - 1) * (window.columns - 1) * math.prod(_sides(window.grid))


def _require_few_expected(land: Land, scatter: Scatter, window: Window, share: float = 1.0) -> None:
    if share * _DENSEST * _area(window) / scatter.spacing**2 > MOST_POINTS:
        _require_few(scatter, share * expected_count(land, scatter.name, window))


def _require_few(scatter: Scatter, count: float, how: str = "about") -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"scatter {scatter.name!r}: a spacing of {scatter.spacing:g} m gives {how} {count:,.0f} points, and the "
            f"limit is {MOST_POINTS:,}; take a part with --window or --tiles, or use a wider spacing or a smaller mask"
        )
