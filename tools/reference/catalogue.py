"""The pages of things that have a name: maps, materials, species, landforms, palettes, formats and targets."""

import math
from collections import defaultdict

from terrain._catalogue.climates import CLIMATES, NEVER
from terrain._catalogue.landforms import LANDFORMS
from terrain._catalogue.materials import MATERIALS
from terrain._catalogue.niches import Niche
from terrain._catalogue.species import SPECIES
from terrain._export.meshes import MESH_FORMATS
from terrain._export.targets import TARGETS
from terrain._export.vectors import VECTOR_FORMATS
from terrain._formats.registry import FORMATS, READERS
from terrain._maps import MAPS
from tools.reference.markdown import Blocks, code, table


def maps() -> Blocks:
    yield "# Map names"
    yield (
        "Ask for a map with `--map NAME`, `-o NAME.tif` or `land.map(NAME)`. Each [material](materials.md) is a map "
        "too, as is the name of a region, a step or a layer. [Maps, layers and scatter](../maps.md) shows them in use."
    )
    rows = [(code(name), entry.description) for name, entry in MAPS.items() if name not in MATERIALS]
    yield table(("Map", "Holds"), rows)


def materials_and_species() -> Blocks:
    yield "# Materials and species"
    yield (
        "[Climate, materials and plants](../climate.md) explains how these are placed. In the conditions, "
        "`temperature` is the year's mean in °C, `humidity` is rain over potential evaporation, and `slope` is a "
        "gradient. The other factors run from 0 to 1. A place at either end of a range is half as suitable."
    )
    yield "## Materials"
    yield "Every land has the materials that replace no other."
    yield table(
        ("Material", "What it is", "Metres across its texture", "Replaces", "Where"),
        [
            (code(name), row.description, row.tile, code(row.variant_of) if row.variant_of else "", _niche(row.where))
            for name, row in MATERIALS.items()
        ],
    )
    yield "## Species"
    yield "The sizes are those of a plant whose `scale` is 1."
    yield table(
        ("Species", "Form", "Height, m", "Crown, m", "Where"),
        [(code(name), row.form, row.height, row.width, _niche(row.where)) for name, row in SPECIES.items()],
    )


def landforms_and_palettes() -> Blocks:
    yield "# Landforms and palettes"
    yield "## Landforms"
    yield (
        "A [region](../regions.md) has one of these as its `landform`. The lengths are metres on a map 8 km wide, and "
        "are scaled to suit another extent."
    )
    for name, landform in LANDFORMS.items():
        low, high = landform.elevation
        yield f"### `{name}`"
        yield (
            f"{landform.description} Before erosion it lies from {low:g} to {high:g} m, and its largest forms are "
            f"{landform.wavelength:g} m across. Its usual climate is `{landform.climate}`."
        )
        yield table(
            ("Step", "Its defaults here"),
            [
                (code(kind), code(*(f"{key} = {value:g}" for key, value in keys.items())))
                for kind, keys in landform.defaults.items()
            ],
        )
    yield "## Palettes"
    yield "Each is a value for `render.palette`, or for a region's `climate`."
    yield table(
        ("Palette", "°C at sea level", "Rain, mm a year", "Lowest automatic snow line"),
        [
            (
                code(name),
                f"{row.temperature:g}",
                f"{row.rain:g}",
                "No snow" if row.lowest_snow_line == NEVER else f"{row.lowest_snow_line:g} m",
            )
            for name, row in CLIMATES.items()
        ],
    )


def formats_and_targets() -> Blocks:
    yield "# Format and target names"
    yield "## Formats that are written"
    yield "The suffix of `-o FILE` picks one. [Heightmaps](../formats.md) and [Meshes](../meshes.md) help you choose."
    suffixes = defaultdict(list)
    for suffix, row in [*FORMATS.items(), *MESH_FORMATS.items()]:
        suffixes[row.description].append(suffix)
    for suffix, description in VECTOR_FORMATS.items():
        suffixes[description].append(suffix)
    yield table(("Suffix", "Holds"), [(code(*names), description) for description, names in suffixes.items()])
    yield "## Elevation files that are read"
    yield f"{code(*sorted([*READERS, '.csv']))}. Any of them may be inside a `.zip` or a `.gz`."
    yield "## Targets"
    yield "`terrain build SOURCE --target NAME` writes a folder for one [engine or tool](../engines.md)."
    yield table(("Target", "Holds"), [(code(name), (TARGETS[name].__doc__ or "").split("\n")[0]) for name in TARGETS])


def _niche(niche: Niche) -> str:
    return ", ".join(f"{factor} {_range(*ends)}" for factor, ends in niche.items())


def _range(low: float, high: float) -> str:
    if math.isinf(low):
        return f"under {high:g}"
    return f"over {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"
