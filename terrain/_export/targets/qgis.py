"""A QGIS project that opens the folder of the target `gis`, styled. It is built as a tree, so names stay text."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from terrain._core.files.staging import Staging
from terrain._core.files.text import printable
from terrain._export.cartography import style
from terrain._maps.contours import index_interval, scene_interval
from terrain._scene.land import Land

_VERSION = "3.22.0"
_MULTIPLY = 6
"""QGIS's number for that blending."""
_SUNLIT = 0.8
"""The hillshade that leaves the colours under it as they are. Level ground has 0.71."""
_ROAD = "#b8392c"
_CLOSEST_POINTS = 5000
"""Points are shown from the scale of 1 to this."""


class ProjectLayer(NamedTuple):
    name: str
    source: str
    """A file of the folder, with any layer after a bar."""
    is_shown: bool = True
    is_points: bool = False


def write_project(
    vectors: Sequence[ProjectLayer], rasters: Sequence[ProjectLayer], staging: Staging, land: Land, path: Path
) -> None:
    """Layers are listed from the top down."""
    place = land.window.place
    title = printable(land.scene.source.name)
    project = Element("qgis", version=_VERSION, projectname=title)
    _add(project, "title", title)
    _system(_add(project, "projectCrs"), place.crs)
    tree, layers = _add(project, "layer-tree-group"), _add(project, "projectlayers")
    for number, layer in enumerate([*vectors, *rasters]):
        provider, key = "ogr" if number < len(vectors) else "gdal", f"terrain_layer_{number:03}"
        checked = "Qt::Checked" if layer.is_shown else "Qt::Unchecked"
        _add(tree, "layer-tree-layer", id=key, name=layer.name, providerKey=provider, checked=checked, expanded=0)
        node = _add(layers, "maplayer", type="vector" if provider == "ogr" else "raster")
        _add_all(node, {"id": key, "datasource": f"./{layer.source}", "layername": layer.name, "provider": provider})
        is_in_degrees = place.crs and layer.source.endswith(".geojson")
        _system(_add(node, "srs"), "EPSG:4326" if is_in_degrees else place.crs)
        (_style_vectors if provider == "ogr" else _style_raster)(node, layer, land)
    extent = {"xmin": place.west, "ymin": place.south, "xmax": place.east, "ymax": place.north}
    canvas = _add(project, "mapcanvas", name="theMapCanvas")
    _add_all(_add(canvas, "extent"), extent)
    _system(_add(canvas, "destinationsrs"), place.crs)
    properties = _add(project, "properties")
    _add(_add(properties, "Paths"), "Absolute", "false", type="bool")
    _add(_add(properties, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
    indent(project)
    with staging.path(path).open("wb") as file:
        ElementTree(project).write(file, "utf-8", xml_declaration=True)


def _style_raster(node: Element, layer: ProjectLayer, land: Land) -> None:
    pipe = _add(node, "pipe")
    if layer.name == "colour":
        _add(pipe, "rasterrenderer", type="multibandcolor", redBand=1, greenBand=2, blueBand=3, opacity=1)
    elif layer.name == "hillshade":
        renderer = _add(pipe, "rasterrenderer", type="singlebandgray", grayBand=1, gradient="BlackToWhite", opacity=0.8)
        stretch = {"minValue": 0, "maxValue": _SUNLIT, "algorithm": "StretchToMinimumMaximum"}
        _add_all(_add(renderer, "contrastEnhancement"), stretch)
        _add(node, "blendMode", _MULTIPLY)
    else:
        low, high = (0.0, 60.0) if layer.name == "slope" else land.own_range()
        colours = ("#ffffff", "#f6c85f", "#c8372d", "#401040") if layer.name == "slope" else style.TINTS
        limits = {"classificationMin": low, "classificationMax": high}
        renderer = _add(pipe, "rasterrenderer", type="singlebandpseudocolor", band=1, opacity=1, **limits)
        ramp = _add(_add(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED", clip=0)
        for value, colour in zip(np.linspace(low, high, len(colours)).tolist(), colours, strict=True):
            _add(ramp, "item", value=value, color=colour, alpha=255, label=f"{value:.5g}")
    _add(pipe, "rasterresampler", zoomedInResampler="bilinear", zoomedOutResampler="bilinear", maxOversampling=2)


def _style_vectors(node: Element, layer: ProjectLayer, land: Land) -> None:
    if layer.is_points:
        node.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": str(_CLOSEST_POINTS), "maxScale": "0"}
        colour = "#2f6b34" if layer.name == "trees" else style.FAINT
        _symbol(node, "marker", "SimpleMarker", {"color": colour, "size": 0.9, "outline_style": "no"})
    elif layer.name == "waterfalls":
        _symbol(node, "marker", "SimpleMarker", {"color": style.WATER_LINE, "size": 2.2, "name": "diamond"})
    elif layer.name == "lakes":
        _symbol(node, "fill", "SimpleFill", {"color": style.WATER, "outline_color": style.WATER_LINE})
    elif layer.name == "rivers":
        width = 'max(0.2, "width" * 1000 / @map_scale, 0.2 * sqrt("width"))'
        _symbol(node, "line", "SimpleLine", {"line_color": style.WATER_LINE, "capstyle": "round"}, width)
    elif layer.name == "roads":
        width = 'max(0.7, "width" * 1000 / @map_scale)'
        _symbol(node, "line", "SimpleLine", {"line_color": _ROAD, "capstyle": "round"}, width)
    else:
        heavier = index_interval(scene_interval(land))
        is_index = f'abs("height" / {heavier!r} - round("height" / {heavier!r})) < 0.001'
        _symbol(node, "line", "SimpleLine", {"line_color": style.CONTOUR}, f"if({is_index}, 0.25, 0.08)")
        node.set("labelsEnabled", "1")
        labels = _add(_add(node, "labeling", type="simple"), "settings")
        text = {"fieldName": f'if({is_index}, "height", NULL)', "isExpression": 1, "fontSize": 7}
        _add(_add(labels, "text-style", textColor="116,66,20,255", **text), "text-buffer", bufferDraw=1, bufferSize=0.5)
        _add(labels, "placement", placement=2, placementFlags=1, repeatDistance=90, repeatDistanceUnits="MM")
        _add(labels, "rendering", drawLabels=1, minFeatureSize=20)


def _symbol(node: Element, kind: str, painter: str, options: Mapping[str, Any], width: str | None = None) -> None:
    """`width` is an expression in millimetres."""
    symbols = _add(_add(node, "renderer-v2", type="singleSymbol"), "symbols")
    layer = _add(_add(symbols, "symbol", name=0, type=kind, alpha=1), "layer", enabled=1, **{"class": painter})
    _options(layer, options)
    if width:
        defined = {"outlineWidth": {"active": True, "expression": width, "type": 3}}
        _options(_add(layer, "data_defined_properties"), {"name": "", "properties": defined, "type": "collection"})


def _options(parent: Element, values: Mapping[str, Any], **named: str) -> None:
    table = _add(parent, "Option", type="Map", **named)
    for name, value in values.items():
        if isinstance(value, Mapping):
            _options(table, value, name=name)
        else:
            kind = {bool: "bool", int: "int"}.get(type(value), "QString")
            _add(table, "Option", name=name, type=kind, value=str(value).lower() if kind == "bool" else value)


def _system(parent: Element, crs: str | None) -> None:
    system = _add(parent, "spatialrefsys")
    if crs:
        from terrain._formats.georeferencing.crs import parse_crs

        _add_all(system, {"wkt": parse_crs(crs).to_wkt(), "authid": crs if crs.startswith("EPSG") else ""})


def _add(parent: Element, tag: str, text: Any = None, /, **attributes: Any) -> Element:
    child = SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
    child.text = None if text is None else str(text)
    return child


def _add_all(parent: Element, children: Mapping[str, Any]) -> None:
    for tag, text in children.items():
        _add(parent, tag, text)
