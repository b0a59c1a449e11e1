"""Trees, rocks and the user's own points, on any window."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from terrain._core.changes import part_within, spare_metres
from terrain._core.errors import InputError, unknown, warn
from terrain._core.grid import Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.surface import BLOCK
from terrain._core.symmetry import Symmetry
from terrain._maps.candidates import Candidates
from terrain._maps.cover.masks import seed_of
from terrain._maps.cover.materials import Cover, cover, hold_cover
from terrain._maps.habitat import Scatter, density, reads_cover, scatters
from terrain._maps.local import cell_corners
from terrain._maps.species import possible_species, species_at, species_of
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.tables.cover import BUILT_IN_SCATTERS

MOST_POINTS = 10_000_000
"""In one array or file."""
POINT = np.dtype([(name, np.float64) for name in ("x", "y", "z", "rotation", "scale")])
"""Metres east and north of the whole grid's south-west corner, and up; degrees anticlockwise seen from above."""

_PROBE = 257
_DENSEST = 0.7
"""Candidates on the square of their spacing, at most: thrown discs jam at this."""
_REFUSED_UNSEEN = 50 * MOST_POINTS
"""Candidates."""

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
    wanted, candidates = window or land.window, _candidates(land, scatter)
    _require_few_expected(land, scatter, wanted, share)
    if window is None:
        (hold_cover if with_species or reads_cover(land.scene, scatter) else Land.hold_if_small)(land)

    def place(block: Window) -> _Block:
        ground = cover(land, block) if with_species else None
        found = _in_block(land, scatter, candidates, share, block, ground)
        return found, species_at(land, ground, block, found) if ground else None

    def place_all(block: Window) -> _Block:
        return _repeated(place, block, symmetry, scatter.spacing) if (symmetry := land.scene.symmetry) else place(block)

    blocks, count = wanted.cell_blocks(BLOCK, BLOCK), 0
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
    return _candidates(land, scatter).rate * math.prod(window.extents) * float(_in_cells(wanted, free).mean())


def _candidates(land: Land, scatter: Scatter) -> Candidates:
    return Candidates.of(land.grid, scatter.spacing, seed_of(land, scatter.table))


def _in_block(
    land: Land, scatter: Scatter, candidates: Candidates, share: float, block: Window, ground: Cover | None
) -> np.ndarray:
    wanted, free = density(land, scatter, block, ground)
    wanted = wanted * np.float32(share)
    in_cells = _in_cells(wanted, free)
    if not in_cells.any():
        return np.empty(0, POINT)
    expected = candidates.rate * math.prod(block.extents) * float(in_cells.mean())
    _require_few(scatter, 0.9 * expected, "over")
    count, out, heights = int(1.2 * expected) + 256, np.empty((0, 5)), land.heights(block)
    while count > len(out):
        out = np.empty((count, 5))
        count = candidates.choose(block, heights, wanted, in_cells > 0, scatter.scale, out)
        _require_few(scatter, count, "over")
    return out[:count].view(POINT)[:, 0]


def _in_cells(wanted: Samples, free: np.ndarray) -> Samples:
    """The density in each cell."""
    return sum(cell_corners(wanted)) * free / 4


def _require_few_expected(land: Land, scatter: Scatter, window: Window, share: float = 1.0) -> None:
    most = share * _DENSEST * math.prod(window.extents) / scatter.spacing**2
    # Looking at a world means eroding it first.
    if land.scene.is_refined and scatter.table.mask is None and most > _REFUSED_UNSEEN:
        _require_few(scatter, most, "up to")
    if most > MOST_POINTS:
        _require_few(scatter, share * expected_count(land, scatter.name, window))


def _require_few(scatter: Scatter, count: float, how: str = "about") -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"scatter {scatter.name!r}: a spacing of {scatter.spacing:g} m gives {how} {count:,.0f} points, and the "
            f"limit is {MOST_POINTS:,}; take a part with grid.window, --window or --tiles, or use a wider spacing "
            "or a smaller mask"
        )
