"""Each tool is played by its own arithmetic, given only the files and the numbers in `import.txt`."""

import numpy as np
import OpenEXR
import pytest
import rasterio
import trimesh
from scipy import ndimage

import terrain

MATERIALS = ("grass", "forest", "scree", "rock", "snow", "sand")


def unreal(folder):
    """Each file's (east, north, height) in metres."""
    (scale,), (components,) = folder["Scale"], folder["Number of Components"]
    quads, sections = (int(folder[label][0].split("x")[0]) for label in ("Section Size", "Sections Per Component"))
    assert quads in (7, 15, 31, 63, 127, 255) and sections in (1, 2) and components.max() <= 32
    assert scale[0] == scale[1] and scale[2] > 0 and folder["Flip Y Axis"] == ["off"]
    for file, location in zip(folder["Heightmap File"], folder["Location"], strict=True):
        codes, cells = folder.image(file), components * quads * sections
        assert codes.dtype == np.uint16
        assert list(codes.shape[::-1]) == list(cells + 1) == list(folder["Overall Resolution"][0])
        y, x = np.indices(codes.shape)
        local = np.dstack([x - cells[0] // 2, y - cells[1] // 2, (codes - 32768.0) / 128])
        yield (location + local * scale) * (0.01, -0.01, 0.01)


def unity(folder):
    side, (size,) = int(folder["Resolution"][0][0]), folder["Terrain Size"]
    assert side in [2**power + 1 for power in range(5, 13)] and size.min() > 0
    assert (folder["Byte Order"], folder["Flip Vertically"], folder["Depth"]) == (["Windows"], ["off"], ["Bit 16"])
    for file, position in zip(folder["File"], folder["Position"], strict=True):
        assert (folder.path / file).stat().st_size == 2 * side**2
        codes = np.fromfile(folder.path / file, "<u2").reshape(side, side)
        z, x = np.indices(codes.shape) / (side - 1)
        yield (position + np.dstack([x, codes / 65536, z]) * size)[::-1, :, [0, 2, 1]]


def godot(folder):
    region, spacing = folder["Region Size"][0][0], folder["Vertex Spacing"][0][0]
    assert 0.25 <= spacing <= 100
    # Version 1.0 divides the position by the importer's spacing, and 1.1 does not.
    text = (folder.path / "import.txt").read_text()
    assert text.index("Vertex Spacing at 1") < text.rindex("Import Position:") < text.index("Vertex Spacing:")
    files = zip(folder["Height File Name"], folder["Color File Name"], folder["Import Position"], strict=True)
    for file, colour, position in files:
        values = exr(folder.path / file)
        assert folder.image(colour).shape == (*values.shape, 4) and (folder.image(colour)[..., 3] == 128).all()
        assert not (np.array([*values.shape, *position]) % region).any()
        assert position.min() >= -16 * region and (position + values.shape[::-1]).max() <= 16 * region
        z, x = np.indices(values.shape)
        heights = values * folder["Import Scale"][0] + folder["Height Offset"][0]
        yield np.dstack([(position[0] + x) * spacing, -(position[1] + z) * spacing, heights])


def blender(folder):
    assert folder["Clamp"] == folder["Interpolation"] == ["off"]
    for file, cells, size, centre in zip(
        *(folder[label] for label in ("Image", "Subdivisions", "Dimensions", "Location")), strict=True
    ):
        heights = (exr(folder.path / file) - folder["Midlevel"][0]) * folder["Strength"][0]
        y, x = np.indices(heights.shape)
        yield centre + np.dstack([(x / cells[0] - 0.5) * size[0], (0.5 - y / cells[1]) * size[1], heights])


def exr(path):
    channels = OpenEXR.File(str(path)).channels()
    assert list(channels) == ["RGB"]
    pixels = channels["RGB"].pixels
    assert pixels.dtype == np.float32 and (pixels == pixels[..., :1]).all()
    return pixels[..., 0]


def assert_is_the_land(pieces, land, origin=None):
    """The pieces lie on the land's own samples, at its heights to half a code. Returns how often each is covered."""
    pieces, heights = list(pieces), land.heights
    corner = np.min([piece[..., :2].min(axis=(0, 1)) for piece in pieces], axis=0) if origin is None else origin
    top = (
        np.max([piece[..., 1].max() for piece in pieces])
        if origin is None
        else (len(heights) - 1) * land.cell_size_north
    )
    covered = np.zeros(heights.shape, int)
    for piece in pieces:
        places = (piece[..., 0] - corner[0]) / land.cell_size, (top - piece[..., 1]) / land.cell_size_north
        np.testing.assert_allclose(places, np.rint(places), atol=1e-5)
        columns, rows = np.rint(places).astype(int)
        assert np.abs(piece[..., 2] - heights[rows, columns]).max() <= 0.501 * np.ptp(heights) / 65535 + 1e-9
        covered[rows, columns] += 1
    return covered


@pytest.mark.parametrize(
    ("tool", "size", "tiles"),
    [
        (unreal, (127, 64), None),
        (unreal, (127, 43), (2, 2)),
        (unity, 65, None),
        (unity, (97, 65), (3, 2)),
        (godot, (512, 256), None),
        (blender, (50, 37), None),
        (blender, (50, 37), (3, 2)),
    ],
)
def test_the_numbers_give_back_metres(coast, export, tool, size, tiles):
    land = coast(size)
    assert land.heights.min() < -50
    folder = export(land, tool.__name__, tiles=tiles)
    assert not folder.warnings
    covered = assert_is_the_land(tool(folder), land, (0, 0) if tool in (unity, blender) else None)
    assert covered.min() == 1
    assert covered.max() == (4 if tiles else 1)


@pytest.mark.parametrize(("tool", "size"), [(unreal, 127), (unity, 65), (godot, 256)])
def test_a_level_from_a_world_lies_at_the_origin_with_its_points(export, tool, size):
    grid = {"size": size, "extent": 400_000, "window": [300_000, 90_000, 301_000, 91_000]}
    steps = [{"kind": "fbm", "elevation": [0, 300]}]
    scene = {"format": 2, "grid": grid, "step": steps, "scatter": [{"name": "pegs", "spacing": 100}]}
    folder = export(terrain.build({**scene, "export": {"assets": False}}), tool.__name__)
    (piece,), pegs = tool(folder), np.loadtxt(folder.path / "pegs.csv", delimiter=",", skiprows=1)
    places = as_east_north_up(tool, pegs[:, :3])
    assert np.abs(piece[..., :2]).max() < 1100
    assert (piece.min(axis=(0, 1)) <= places).all() and (places <= piece.max(axis=(0, 1))).all()


LEVEL = {
    "step": [
        {"kind": "fbm", "wavelength": 500, "elevation": [-20, 70]},
        {"kind": "lake", "name": "tarn", "centre": [600, 500], "radius": 90},
    ],
    "water": {"level": 0},
    "layer": [{"name": "moss", "mask": "smoothstep(300, 500, east) * grass"}, {"name": "bog", "mask": "tarn * 0.4"}],
    "scatter": [{"name": "pegs", "spacing": 30}],
    "export": {"max_triangles": 1000, "assets": False, "texture_size": 128},
}


def level(size):
    return terrain.build({**LEVEL, "grid": {"size": size, "extent": 1000}})


def as_east_north_up(tool, xyz):
    """The tool's axes, as its documentation gives them."""
    if tool is unreal:
        return xyz * (0.01, -0.01, 0.01)
    return xyz if tool is blender else xyz[:, [0, 2, 1]] * (1, -1 if tool is godot else 1, 1)


@pytest.mark.parametrize(("tool", "size"), [(unreal, 127), (unreal, 64), (unity, 65), (godot, 256), (blender, 50)])
def test_points_lakes_and_water_lie_on_the_imported_ground(export, tool, size):
    land = level(size)
    folder = export(land, tool.__name__)
    corner = next(tool(folder))[-1, 0] * (1, 1, 0)

    def read(name, columns):
        return np.loadtxt(folder.path / name, delimiter=",", skiprows=1, usecols=columns)

    pegs, expected = read("pegs.csv", range(5)), land.points("pegs")
    places = np.column_stack([expected[axis] for axis in "xyz"])
    np.testing.assert_allclose(as_east_north_up(tool, pegs[:, :3]) - corner, places, atol=2e-3)
    left_handed = tool in (unreal, unity)
    np.testing.assert_allclose(
        np.sin(np.radians(pegs[:, 3])), np.sin(np.radians(expected["rotation"])) * (-1) ** left_handed, atol=1e-6
    )

    lakes = land.features("lakes")["features"]
    shores = np.concatenate([lake["geometry"]["coordinates"][0] for lake in lakes])
    np.testing.assert_allclose(
        (as_east_north_up(tool, read("lakes.csv", (1, 2, 3))) - corner)[:, :2], shores, atol=2e-3
    )

    if tool is not blender:
        x, y, z = trimesh.load_mesh(folder.path / ("water.obj" if tool is unity else "water.glb")).vertices.T
        if tool is unreal:
            placed = 100 * np.column_stack([x, z, y]) + folder["Water Location"][0]
        elif tool is unity:
            half_turn = np.cos(np.radians(folder["Water Rotation"][0][1]))
            placed = np.column_stack([-x * half_turn, y, z * half_turn]) + folder["Water Position"][0]
        else:
            placed = np.column_stack([x, y, z]) * folder["Water Scale"][0] + folder["Water Position"][0]
        np.testing.assert_allclose(as_east_north_up(tool, placed) - corner, np.column_stack([x, -z, y]), atol=1e-3)
    low, high = folder["Level (m)"][0]
    surface = low + folder.image("water_level.png") / 65535 * (high - low)
    np.testing.assert_allclose(surface, land.map("water_level"), atol=(high - low) / 65535)


def test_unitys_splat_maps_are_a_power_of_two_from_edge_to_edge(export):
    land = level(129)
    folder = export(land, "unity", tiles=2)
    west, east = (np.dstack([folder.image(f"splat_{k}_x{x}_y0.png") for k in (0, 1)]) for x in (0, 1))
    assert west.shape == (64, 64, 8) and folder["Control Texture"][0] == 64
    assert (west.sum(axis=-1) == 255).all() and np.array_equal(west[:, -1], east[:, 0])
    expected = ndimage.zoom(255 * land.map("materials")[:65, 64:], (64 / 65, 64 / 65, 1), order=1, mode="nearest")
    assert np.abs(east - expected).max() < 2 and east[..., 6].max() > 100


def test_the_control_map_blends_the_two_strongest_textures(export):
    folder = export(level(256), "godot")
    weights = np.dstack([folder.image(f"weight_{name}.png") for name in (*MATERIALS, "moss", "bog")]).astype(int)
    bits = exr(folder.path / "control.exr").view(np.uint32)
    base, overlay, blend = bits >> 27, bits >> 22 & 31, (bits >> 14 & 255) / 255
    first, second = (np.take_along_axis(weights, ids[..., None].astype(int), -1)[..., 0] for ids in (base, overlay))
    *_, next_most, most = np.moveaxis(np.sort(weights), -1, 0)
    assert (weights.sum(axis=-1) == 255).all() and not (bits & 0x3FFF).any()
    assert (first == most).all() and (second == next_most)[blend > 0].all() and (base == 6).any()
    assert np.abs(blend - next_most / (most + next_most)).max() <= 0.5 / 255 + 1e-9


def test_godot_tiles_are_whole_regions_that_abut(coast, export):
    land = coast((513, 257))
    covered = assert_is_the_land(godot(export(land, "godot", tiles=(2, 1))), land)
    assert (covered[:-1, :-1] == 1).all()


@pytest.mark.parametrize(("tool", "size"), [(unreal, 127), (unity, 65)])
def test_shared_edges_have_identical_codes(coast, export, tool, size):
    north_west, north_east, south_west, _ = tool(export(coast(size), tool.__name__, tiles=2))
    np.testing.assert_array_equal(north_west[:, -1, 2], north_east[:, 0, 2])
    np.testing.assert_array_equal(north_west[-1, :, 2], south_west[0, :, 2])


@pytest.mark.parametrize("tool", [unreal, unity])
def test_flat_land_keeps_its_height(export, tmp_path, tool):
    np.save(tmp_path / "flat.npy", np.full((33, 33), -28, np.float32))
    (piece,) = tool(
        export(terrain.build(tmp_path / "flat.npy", cell_size=2, overrides={"export.assets": False}), tool.__name__)
    )
    np.testing.assert_allclose(piece[..., 2], -28, rtol=4 * np.finfo(np.float32).eps)


@pytest.mark.parametrize("size", [None, "given"])
@pytest.mark.parametrize(("tool", "side"), [(unreal, 253), (unity, 129), (godot, 256)])
def test_a_file_with_oblong_cells_keeps_its_slopes(ramp, export, tool, side, size):
    folder = export(ramp(size=size and side), tool.__name__)
    (piece,) = tool(folder)
    east, north, heights = piece.reshape(-1, 3).T
    slopes = np.linalg.lstsq(np.column_stack([east, north, np.ones_like(east)]), heights)[0][:2]
    np.testing.assert_allclose(slopes, (0.1, -0.2), rtol=0.003)
    assert not size or max(piece.shape) == side
    kept = np.ptp(east) * np.ptp(north) / (9000 * 13000)
    # At most one Unreal component of 18 is lost; Godot's single region is square.
    assert kept > {unreal: 17 / 18, unity: 0.9999, godot: 0.99 * 9 / 13}[tool]
    assert kept > 0.995 or "cover the middle" in folder.warnings

    normal = np.array([-0.1, -0.2 if tool is unreal else 0.2, 1]) / np.sqrt(1.05)
    assert np.abs(folder.image("normals.png") / 127.5 - 1 - normal).max() < 1 / 255 + 0.001


def test_godot_scales_all_of_a_land_whose_spacing_it_cannot_take(ramp, export):
    folder = export(ramp(size=(256, 256), overrides={"grid.extent": 90000}), "godot")
    (piece,) = godot(folder)
    assert "scales the whole land" in folder.warnings
    assert np.diff(piece[0, :, 2]).mean() / np.diff(piece[0, :, 0]).mean() == pytest.approx(0.01, rel=1e-3)


@pytest.mark.parametrize("tool", [unreal, unity])
def test_a_window_grows_to_an_accepted_size_and_keeps_its_place(coast, export, tool):
    land = coast(253 if tool is unreal else 257)
    folder = export(land.window(4700, 100, 6000, 1250), tool.__name__)
    (piece,) = tool(folder)
    if tool is unreal:
        piece += (3000, 3000, 0)
    assert_is_the_land([piece], land, (0, 0))
    assert "the window becomes" in folder.warnings
    assert (piece[-1, 0, :2] <= (4700, 100)).all() and (piece[0, -1, :2] >= (5999.99, 1250)).all()
    assert max(piece.shape) <= 65


@pytest.mark.parametrize(("target", "size"), [("unreal", (127, 64)), ("blender", (40, 30))])
def test_weights_sum_to_255_and_colours_are_the_maps(coast, export, target, size):
    land = coast(size)
    folder = export(land, target)
    weights = np.dstack([folder.image(f"weight_{name}.png") for name in MATERIALS])
    assert weights.dtype == np.uint8
    assert (weights.sum(axis=-1) == 255).all()
    assert np.abs(weights - 255 * land.map("materials")).max() < 1.001
    assert (weights.max(axis=(0, 1)) > 100).sum() >= 3
    assert np.abs(folder.image("colour.png") - 255 * land.map("colour")).max() < 0.51


def test_maps_of_tiles_equal_the_whole_whether_held_or_streamed(coast, export, monkeypatch):
    whole = export(coast(127), "unreal")
    monkeypatch.setattr("terrain._export.targets.weights._MOST_WEIGHTS_HELD", 0)
    tiles = export(coast(127), "unreal", tiles=2)
    for name in ("height", "weight_rock", "weight_grass", "normals", "colour"):
        np.testing.assert_array_equal(tiles.image(f"{name}_x1_y0.png"), whole.image(f"{name}.png")[:64, 63:])


@pytest.mark.parametrize("tiles", [None, (2, 3)])
def test_gis_reports_what_gdal_reports(coast, export, tiles):
    land = coast((50, 37), overrides={"grid.crs": "EPSG:32632", "grid.origin": [350000, 5080000]})
    folder, suffix = export(land, "gis", tiles=tiles), "vrt" if tiles else "tif"
    with rasterio.open(folder.path / f"height.{suffix}") as dataset:
        np.testing.assert_array_equal(dataset.read(1), land.heights)
        assert dataset.crs == folder["CRS"][0] == "EPSG:32632"
        assert dataset.xy(36, 0) == pytest.approx((350000, 5080000), abs=1e-6)
        transform = dataset.transform
    np.testing.assert_allclose(folder["Origin"][0], (transform.c, transform.f), rtol=0, atol=1e-3)
    np.testing.assert_allclose(folder["Pixel Size"][0], (transform.a, transform.e))
    for name, bands in {"hillshade": 1, "slope": 1, "colour": 3, "materials": 6, "normals": 3}.items():
        with rasterio.open(folder.path / f"{name}.{suffix}") as dataset:
            assert (dataset.count, dataset.transform) == (bands, transform)
            assert name != "materials" or dataset.descriptions == MATERIALS


@pytest.mark.parametrize(("tiles", "size", "stretch"), [(None, 150, 1), ((2, 1), 150, 1), (None, 80, 2.5)])
def test_a_print_is_a_solid_of_the_stated_millimetres(coast, export, tiles, size, stretch):
    chosen = {"export.print_size": size, "export.print_exaggeration": stretch}
    land = coast((50, 37), overrides=chosen if stretch != 1 else {})
    folder = export(land, "print", tiles=tiles)
    solids = [trimesh.load_mesh(folder.path / file) for file in folder["File"]]
    metres = float(folder["Scale"][0].removeprefix("1:")) / 1000
    for solid, footprint in zip(solids, folder["Footprint (mm)"], strict=True):
        assert solid.is_volume
        np.testing.assert_allclose(solid.bounds[0], 0, atol=1e-6)
        np.testing.assert_allclose(solid.extents[:2], footprint, atol=0.006)
    assert max(solid.extents[:2].max() for solid in solids) == pytest.approx(size)
    assert max(solid.extents[2] for solid in solids) == pytest.approx(folder["Highest point (mm)"][0][0], abs=0.006)
    top = solids[0].vertices[solids[0].vertices[:, 2] > 0]
    columns, rows = np.rint(top[:, :2] * metres / land.cell_size).astype(int).T
    heights = (top[:, 2] - folder["Base (mm)"][0]) * metres / stretch + folder["Top of base (m)"][0]
    np.testing.assert_allclose(heights, land.heights[::-1][rows, columns], atol=0.01)


def test_a_printed_window_stands_on_its_own_lowest_point(coast, export):
    summit = coast(65).window(2000, 2000, 3000, 2800)
    folder = export(summit, "print")
    heights = trimesh.load_mesh(folder.path / "terrain.stl").vertices[:, 2]
    assert heights[heights > 0].min() == pytest.approx(3, abs=1e-4)
    assert folder["Top of base (m)"][0][0] == pytest.approx(summit.heights.min())
