"""A GDAL virtual raster, with which a GIS opens all the tiles of one output as a single map."""

from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from terrain._core.files.export_staging import ExportStaging
from terrain._export.output import Output
from terrain._export.plan import ExportPlan
from terrain._formats.metadata import GeoTransform


def write_vrt(staging: ExportStaging, path: Path, plan: ExportPlan, output: Output) -> bool:
    """Returns False, writing nothing, for an output that a GIS cannot read as measurements."""
    suffix, land, tiles = output.path.suffix.lower(), plan.land, plan.tiling.tiles()
    scaling = {}
    if suffix == ".png" and output.layer == "height" and not land.scene.export.encoding:
        low, high = land.code_range()
        bands, kind, nodata = [output.layer], "Float32", None
        scaling = {"ScaleOffset": repr(low), "ScaleRatio": repr((high - low) / 65535)}
    elif suffix in (".tif", ".tiff", ".asc"):
        bands, kind, nodata = _layout([staging.source(tile.path(output.path)) for tile in tiles])
    else:
        return False

    window, place = land.window, land.window.place
    root = Element("VRTDataset", rasterXSize=str(window.columns), rasterYSize=str(window.rows))
    if place.crs:
        SubElement(root, "SRS").text = place.crs
    SubElement(root, "GeoTransform").text = ", ".join(repr(float(term)) for term in GeoTransform.of(window).to_gdal())
    for number, name in enumerate(bands, 1):
        band = SubElement(root, "VRTRasterBand", dataType=kind, band=str(number))
        if name:
            SubElement(band, "Description").text = name
        if nodata is not None:
            SubElement(band, "NoDataValue").text = repr(nodata)
        for tile in tiles:
            source = SubElement(band, "ComplexSource")
            SubElement(source, "SourceFilename", relativeToVRT="1").text = tile.path(output.path).name
            SubElement(source, "SourceBand").text = str(number)
            size = {"xSize": str(tile.window.columns), "ySize": str(tile.window.rows)}
            corner = {"xOff": str(tile.window.column - window.column), "yOff": str(tile.window.row - window.row)}
            SubElement(source, "SrcRect", {"xOff": "0", "yOff": "0", **size})
            SubElement(source, "DstRect", {**corner, **size})
            for tag, text in scaling.items():
                SubElement(source, tag).text = text
    indent(root)
    ElementTree(root).write(staging.path(path), encoding="utf-8")
    return True


def _layout(tiles: list[Path]) -> tuple[list[str], str, float | None]:
    """The names of the tiles' bands, their GDAL data type and nodata value, which only those with voids may state."""
    import rasterio

    nodata = None
    for path in tiles:
        with rasterio.open(path) as tile:
            bands, kind = list(tile.descriptions), "Byte" if tile.dtypes[0] == "uint8" else "Float32"
            nodata = tile.nodata
        if nodata is not None:
            break
    return bands, kind, nodata
