"""The MapLibre style. It holds the land's lines and names itself, so that it needs only the archives beside it."""

from typing import Any

import numpy as np

from terrain._core.cropping import resampled_window
from terrain._core.surface import PROBE
from terrain._export.cartography.gazetteer import as_title, place_names
from terrain._export.vectors.features import FEATURES
from terrain._export.web.globe import TILE, Globe
from terrain._scene.land import Land

_BACKGROUND, _SKY, _RIVER = "#d9dee3", "#8db8e8", "#4d8db8"
_TOLERANCE = 0.3
"""Cells by which a simplified line may stray."""
_LEAST_RELIEF, _MOST_EXAGGERATION = 0.04, 4
"""Land whose relief is a smaller share of its width starts with its heights exaggerated."""
_SUNLIT = {"raster-brightness-min": 0.12, "raster-contrast": 0.1, "raster-saturation": 0.2}
"""The colour map is unlit, and so darker than the land looks."""
_SHADING = {
    "hillshade-illumination-anchor": "map",
    "hillshade-illumination-direction": 315,
    "hillshade-exaggeration": 0.6,
    "hillshade-shadow-color": "rgba(14, 22, 44, 0.8)",
    "hillshade-highlight-color": "rgba(255, 246, 214, 0.3)",
    "hillshade-accent-color": "rgba(0, 0, 0, 0.15)",
}


def style_of(land: Land, globe: Globe, surface: str) -> dict[str, Any]:
    """`surface` names the heights to fly over."""
    west, south, east, north = globe.bounds
    probe = resampled_window(land.window, PROBE)
    heights = np.maximum(land.heights(probe), -np.inf if land.scene.sea_level is None else land.scene.sea_level)
    relief = float(np.ptp(heights)) / (max(probe.shape) * probe.grid.cell_size)
    names = [
        {"text": name.text, "kind": name.kind, "at": globe.in_degrees(name.point[None])[0].tolist()}
        for name in place_names(land)
    ]
    # Rivers without beds are only lines of drainage, and the colours already hold the lakes.
    lines = ["rivers"] * land.has("bed") + ["roads"] * land.has("road")
    elevation = {"type": "raster-dem", "encoding": "terrarium", "tileSize": TILE}
    return {
        "version": 8,
        "name": as_title(land.scene.source.name),
        "metadata": {"terrain:names": names},
        "center": [(west + east) / 2, (south + north) / 2],
        "centerAltitude": round(float(np.median(heights)), 1),
        "zoom": round(float(np.log2(1.3 * 360 / max(east - west, (north - south) / np.cos(np.radians(north))))), 2),
        "pitch": 55,
        "sources": {
            **{name: {**elevation, "url": f"pmtiles://{name}.pmtiles"} for name in ("terrain", surface)},
            # MapLibre shades more finely from a source that it does not also drape on.
            "shading": {**elevation, "url": f"pmtiles://{surface}.pmtiles"},
            "colour": {"type": "raster", "url": "pmtiles://colour.pmtiles", "tileSize": TILE // 2},
            **{name: {"type": "geojson", "data": _collection(land, globe, name)} for name in lines},
        },
        "terrain": {
            "source": surface,
            "exaggeration": min(max(round(_LEAST_RELIEF / (relief or 1)), 1), _MOST_EXAGGERATION),
        },
        "sky": {"sky-color": _SKY, "horizon-color": _BACKGROUND, "fog-color": _BACKGROUND, "fog-ground-blend": 0.9},
        "layers": [
            {"id": "background", "type": "background", "paint": {"background-color": _BACKGROUND}},
            {"id": "colour", "type": "raster", "source": "colour", "paint": _SUNLIT},
            *(_line_layer(name, globe) for name in lines),
            {"id": "shading", "type": "hillshade", "source": "shading", "paint": _SHADING},
        ],
    }


def _collection(land: Land, globe: Globe, name: str) -> dict[str, Any]:
    import shapely

    found = list(FEATURES[name].read(land))
    lines = shapely.simplify([shapely.linestrings(f.lines[0][:, :2]) for f in found], _TOLERANCE * land.grid.cell_size)
    ends = np.cumsum(shapely.get_num_coordinates(lines))[:-1]
    placed = np.split(globe.in_degrees(shapely.get_coordinates(lines)), ends) if found else []
    features = [
        {
            "type": "Feature",
            "properties": f.properties,
            "geometry": {"type": "LineString", "coordinates": line.tolist()},
        }
        for f, line in zip(found, placed, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def _line_layer(name: str, globe: Globe) -> dict[str, Any]:
    """Lines are as wide as they truly are, and never too thin to see."""
    widths: list[Any] = []
    for zoom in range(globe.zooms[0], globe.zooms[-1] + 6):
        widths += [zoom, ["max", 0.8, ["*", ["get", "width"], round(2**zoom / globe.metres_a_pixel, 9)]]]
    paint: dict[str, Any] = {"line-width": ["interpolate", ["exponential", 2], ["zoom"], *widths]}
    paint |= {"line-color": _RIVER, "line-opacity": 0.6} if name == "rivers" else {"line-color": "#b9ac94"}
    layer = {"id": name, "type": "line", "source": name, "layout": {"line-join": "round"}, "paint": paint}
    return layer | ({"filter": [">", ["get", "depth"], 0]} if name == "rivers" else {})
