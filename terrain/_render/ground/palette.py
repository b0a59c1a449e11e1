"""A land's colours as palette.glsl takes them: its main climate, four others, and the variants of its materials."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from terrain._catalogue.climates import BED_METRES, BEDS, CLIMATES, Climate, strata
from terrain._catalogue.materials import BASIC_MATERIALS, MATERIALS
from terrain._core.grid import Samples
from terrain._maps.cover.colours import climate_mixture, main_climate
from terrain._maps.cover.materials import Cover, cover, cover_overview, shares, variants_of
from terrain._maps.cover.zonation import cover_key
from terrain._maps.land_assets import LITTER, LITTER_SHARE, material_colour
from terrain._render.draw_data import Bytes, Materials, as_bytes
from terrain._scene.land import Land

MOST_VARIANTS = 8
_OTHER_CLIMATES = 4
_LOCAL_COLOURS = ("grass", "dry_grass", "forest", "scree", "rock", "pale_rock", "sand")


def materials(land: Land) -> Materials:
    name, variants = main_climate(land), drawn_variants(land)
    main = CLIMATES[name]
    others = [*(CLIMATES[other] for other in _other_climates(land)), *[main] * _OTHER_CLIMATES][:_OTHER_CLIMATES]
    uniforms: dict[str, Any] = {
        **{f"{colour}_colour": main.albedo(colour) for colour in (*_LOCAL_COLOURS, "snow", "shallows", "deeps")},
        **_array("climate_colours", (row.albedo(key) - main.albedo(key) for key in _LOCAL_COLOURS for row in others)),
        **_array("climate_traits", (_traits(row) - _traits(main) for row in others)),
        **_array("variant_colours", (_variant(land, variant) for variant in variants)),
        "main_traits": _traits(main),
        "litter": np.append(LITTER, LITTER_SHARE),
        "strata_period": BEDS * BED_METRES * land.scene.render.exaggeration,
        "winter": float(land.has("snow_depth")),
        "air": float(not main.airless),
    }
    return Materials(name, uniforms, as_bytes(*[np.tile(strata(), (2, 1))] * 4), _other_climates(land), variants)


def drawn_variants(land: Land) -> tuple[str, ...]:
    """The land's variants, or the commonest that the shaders have room for. The others show as their basic material."""
    names = variants_of(land)
    if len(names) <= MOST_VARIANTS:
        return names
    covered = land.once(
        ("overview shares", *cover_key(land.scene)), lambda: shares(cover(land, cover_overview(land)[1]))
    )
    commonest = sorted(names, key=lambda name: -float(np.mean(covered[name])))[:MOST_VARIANTS]
    return tuple(name for name in names if name in commonest)


def palette_maps(land: Land, ground: Cover) -> dict[str, Bytes]:
    """Those of `GroundMaps` that this land needs."""
    channels = [ground.variants[name] for name in drawn_variants(land)]
    maps = {"variant_map": channels[:4], "more_variant_map": channels[4:]}
    if mixture := climate_mixture(ground):
        total = sum(mixture[name] for name in (main_climate(land), *_other_climates(land))) + 1e-6
        maps["climate_map"] = [mixture[name] / total for name in _other_climates(land)]
    return {name: as_bytes(*planes) for name, planes in maps.items() if planes}


def stoniness(land: Land, climate_map: np.ndarray) -> np.ndarray:
    """From the shares in that map: 1 where scree is stones, and 0 where it is sand."""
    main, *others = (_traits(CLIMATES[name])[2] for name in (main_climate(land), *_other_climates(land)))
    return main + climate_map[..., : len(others)] @ (np.array(others) - main)


def _other_climates(land: Land) -> tuple[str, ...]:
    """Those that prevail most strongly somewhere."""

    def strongest() -> tuple[str, ...]:
        peaks = {name: float(np.max(share)) for name, share in climate_mixture(cover_overview(land)[0]).items()}
        del peaks[main_climate(land)]
        return tuple(sorted(peaks, key=lambda name: -peaks[name])[:_OTHER_CLIMATES])

    return land.once(("other climates", *cover_key(land.scene)), strongest) if land.scene.climate_varies else ()


def _traits(climate: Climate) -> Samples:
    stony = climate.barren < 1 or climate.airless
    return np.array([climate.strata, climate.conifers, stony, not climate.airless], np.float32)


def _variant(land: Land, name: str) -> np.ndarray:
    return np.append(material_colour(land, name), BASIC_MATERIALS.index(str(MATERIALS[name].variant_of)))


def _array(name: str, values: Iterable[np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{name}[{index}]": value for index, value in enumerate(values)}
