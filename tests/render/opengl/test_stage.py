"""Real OpenGL, through one child process for the whole file."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from PIL import Image
from shaped_land import shaped
from water_checks import after

import terrain
from terrain._maps.cover.colours import colour_layer
from terrain._maps.water import network
from terrain._render.client import RenderProcess
from terrain._render.environment import environment
from terrain._render.foreground import for_picture
from terrain._render.ground.material_textures import material_textures
from terrain._render.scenery import prepare
from terrain._scene.land import Land

pytestmark = [
    pytest.mark.filterwarnings("error::terrain.TerrainWarning", "ignore:.*(land is flat|above the land)"),
    pytest.mark.usefixtures("opengl"),
]


@pytest.fixture(scope="module")
def renderer(opengl):
    with RenderProcess() as process:
        yield process


@pytest.fixture
def draw_scenery(renderer):
    def picture(scenery, size):
        (pixels,) = renderer.render(scenery, [scenery.camera], size)
        return pixels.astype(float)

    return picture


@pytest.fixture
def draw(draw_scenery):
    return lambda land, size=(128, 72): draw_scenery(for_picture(land, size), size)


def land_of(size=65, elevation=(200, 3800), sea=None, **render):
    changes = {"step.1.elevation": list(elevation), "water.level": sea}
    return terrain.build("srmbm", size=size, overrides=changes | {f"render.{k}": v for k, v in render.items()})._land


def test_a_landscape_has_sky_above_and_land_right_across_the_bottom(draw):
    picture = draw(land_of(clouds=0))
    red, green, blue = picture[:4].reshape(-1, 3).T
    assert ((blue > green) & (green > red)).all()
    assert picture[:4].std(axis=(0, 1)).max() < 10
    assert picture[-12:].mean(axis=(0, 2)).max() < picture[:4].mean()
    assert np.array_equal(picture, draw(land_of(clouds=0)))


def test_the_panorama_has_clouds_over_the_sky_that_is_made_without_opengl(renderer):
    clear, cloudy = (environment(land_of(clouds=clouds)) for clouds in (0, 0.6))
    broken = RenderProcess()
    broken.working = False
    plain = clear.sky(128, False, broken)
    np.testing.assert_allclose(clear.sky(128, False, renderer), plain, rtol=0.01)
    assert 0.1 < np.mean(cloudy.sky(128, False, renderer)[:32, :, 0] > 1.5 * plain[:32, :, 0]) < 0.95


def test_the_top_view_is_the_colour_map_with_north_up(draw):
    land = land_of(size=(129, 65), view="top", sun_elevation=90)
    picture, colours = draw(land, (129, 65)), colour_layer(land).read(land.window)
    assert np.corrcoef(picture.ravel(), colours.ravel())[0, 1] > 0.75


def test_the_sea_covers_what_is_below_it_even_under_zero(draw):
    land = land_of(size=129, elevation=(-2500, 1000), sea=-800, view="top")
    red, _, blue = np.moveaxis(draw(land, (129, 129)), -1, 0)
    assert (blue > red + 30)[land.heights() < -900].mean() > 0.97
    assert (blue > red + 30)[land.heights() > -700].mean() < 0.1


def test_slopes_that_face_the_sun_are_brighter(draw):
    east, west = (draw(land_of(129, view="top", sun_azimuth=side), (129, 129)).mean(axis=-1) for side in (90, 270))
    rise_to_east = np.gradient(land_of(129).heights(), axis=1)
    assert np.corrcoef((west - east).ravel(), rise_to_east.ravel())[0, 1] > 0.6


def test_a_block_stands_on_a_plain_backdrop(draw):
    picture = draw(land_of(view="block", sea=1500))
    assert min(picture[0].min(), picture[:, 0].min(), picture[:, -1].min()) > 190
    assert picture[26:46, 50:78].mean() < 160


@pytest.mark.parametrize("view", ["perspective", "block", "top"])
@pytest.mark.parametrize(("size", "elevation", "sea"), [(2, (5, 5), None), ((60, 2), (0, 900), None), (9, (0, 9), 50)])
def test_flat_tiny_and_drowned_lands_are_drawn(draw, view, size, elevation, sea):
    picture = draw(land_of(size, elevation, sea, view=view))
    assert picture.std() > 2
    assert picture.max(axis=-1).min() > 5


def lawn(tmp_path, tables="", **render):
    """Level grass, 200 m square, seen from its middle towards the north."""
    scene = tmp_path / "lawn.toml"
    bare = "".join(f'[[scatter]]\nname = "{name}"\nmask = "0"\n' for name in ("trees", "rocks"))
    flat = '[[step]]\nkind = "fbm"\nelevation = [100, 100.01]\n'
    scene.write_text(f"format = 1\n[grid]\nsize = 201\nextent = 200\n{flat}{bare}{tables}")
    view = {"eye": [100, 100], "azimuth": 180, "pitch": 0, "clouds": 0, "palette": "temperate"} | render
    return terrain.build(scene, overrides={f"render.{key}": value for key, value in view.items()})


def test_from_eye_height_the_ground_reaches_from_the_horizon_to_the_feet(draw, tmp_path):
    _, green, blue = np.moveaxis(draw(lawn(tmp_path)._land), -1, 0)
    assert (blue > green)[:30].all()
    assert (green > blue)[40:].mean() > 0.995
    assert green[-12:].std() > 4


def test_a_scattered_tree_stands_at_its_point_and_shades_the_ground(draw, tmp_path):
    tree = '[[scatter]]\nname = "red"\nshape = "conifer"\ncolour = "red"\nspacing = 5\nscale = [1, 1]\n'
    level = lawn(tmp_path, tree + "mask = { centre = [112, 150], radius = 5 }", sun_azimuth=20, sun_elevation=15)
    points = level.points("red")
    assert 1 <= len(points) <= 3
    picture, plain = (
        draw(level._land, (256, 144)),
        draw(lawn(tmp_path, sun_azimuth=20, sun_elevation=15)._land, (256, 144)),
    )
    rows, columns = np.nonzero((picture[..., 0] - picture[..., 2]) - (plain[..., 0] - plain[..., 2]) > 50)
    focal, ahead = 72 / np.tan(np.radians(22.5)), points["y"] - 100
    assert columns.mean() + 0.5 == pytest.approx(128 + focal * ((points["x"] - 100) / ahead).mean(), abs=2)
    assert rows.min() == pytest.approx(72 - focal * (15 - 1.7) / ahead.min(), abs=5)
    darkening = (plain - picture)[76:, :, 1]
    assert (darkening > 20).sum() > 100
    assert (darkening < -20).sum() < 10


def test_a_layer_lies_where_its_mask_is(draw, tmp_path):
    layer = '[[layer]]\nname = "clay"\nmask = "east > 100"\ncolour = "#c04020"\n'
    red, green, _ = np.moveaxis(draw(lawn(tmp_path, layer)._land)[45:], -1, 0)
    assert (red > green + 30)[:, 80:].all()
    assert not (red > green + 30)[:, :48].any()


def test_the_surroundings_do_not_repeat_a_road(draw, tmp_path):
    road = '[[step]]\nkind = "road"\nname = "lane"\npath = [[5, 196], [195, 196]]\nwidth = 5\nexact = true\n'
    layer = '[[layer]]\nname = "clay"\nmask = "lane"\ncolour = "#c04020"\n'
    view = {"eye": None, "azimuth": None, "pitch": None, "camera": [100, 200, 400], "look_at": [100, 200], "haze": 0}
    red, green, _ = np.moveaxis(draw(lawn(tmp_path, road + layer, **view)._land, (128, 128)), -1, 0)
    assert (red > green + 20)[64:70].sum() > 100
    assert not (red > green + 20)[:63].any()


def test_a_layer_like_rock_keeps_the_rocks_grain(draw, tmp_path):
    def contrast(like):
        layer = f'[[layer]]\nname = "tint"\ncolour = "#a07860"\n{like}'
        red, green, _ = np.moveaxis(draw(lawn(tmp_path, layer, pitch=30)._land)[20:], -1, 0)
        assert red.mean() > 1.1 * green.mean()
        return red.std()

    assert contrast('like = "rock"') > 1.5 * contrast("")


def test_a_layers_own_texture_lies_as_in_the_colour_map(draw, tmp_path):
    quarters = np.uint8([[(200, 30, 30), (30, 30, 200)], [(30, 200, 30), (120, 120, 120)]])
    Image.fromarray(quarters.repeat(32, 0).repeat(32, 1)).save(tmp_path / "quarters.png")
    layer = '[[layer]]\nname = "own"\ntexture = "quarters.png"\ntile = 100\n'
    land = lawn(tmp_path, layer, eye=None, azimuth=None, pitch=None, view="top")._land
    picture, colours = draw(land, (201, 201)), colour_layer(land).read(land.window)
    assert np.corrcoef(picture.ravel(), colours.ravel())[0, 1] > 0.9


def test_a_users_model_is_drawn_turned_and_in_its_own_colour(draw, tmp_path):
    wall = trimesh.creation.box((12, 6, 0.2), trimesh.transformations.translation_matrix((0, 3, 0)))
    wall.visual.vertex_colors = (200, 0, 0, 255)
    wall.export(tmp_path / "wall.glb")
    table = '[[scatter]]\nname = "wall"\nmodel = "wall.glb"\nspacing = 9\nscale = 1\n'
    level = lawn(tmp_path, table + "mask = { centre = [100, 160], radius = 6 }")
    (point,) = level.points("wall")
    red, green, _ = np.moveaxis(draw(level._land, (256, 144)), -1, 0)
    turn = np.radians(point["rotation"]) + np.array([0, np.pi])
    ends = (point["x"] - 100 + 6 * np.cos(turn)) / (point["y"] - 100 + 6 * np.sin(turn))
    columns = np.nonzero(red > green + 50)[1]
    assert [columns.min(), columns.max() + 1] == pytest.approx(sorted(128 + ends * 72 / np.tan(np.pi / 8)), abs=2)


def test_each_climate_and_variant_has_its_colour_from_the_colour_map(draw):
    west = {"name": "waste", "landform": "plain", "climate": "desert", "mask": "x < 0.5"}
    regions = [{"name": "fen", "landform": "marsh"}, west]
    scene = {"format": 2, "grid": {"size": 65, "extent": 20000}, "region": regions, "step": [{"kind": "regions"}]}
    landscape = terrain.build(scene | {"render": {"view": "top", "sun_elevation": 90}})
    assert {"bog", "hardpan"} <= set(landscape.materials)
    land = landscape._land
    picture, colours = draw(land, (65, 65)), colour_layer(land).read(land.window)
    for half in (np.s_[:, :25], np.s_[:, 40:]):
        drawn, mapped = (image[half].mean(axis=(0, 1)) for image in (picture, colours))
        # The sky's light adds blue, so red is compared with green.
        assert drawn[0] / drawn[1] == pytest.approx(mapped[0] / mapped[1], rel=0.1)


def test_still_water_mirrors_the_trees_beyond_it(draw, tmp_path):
    tree = '[[scatter]]\nname = "red"\nshape = "conifer"\ncolour = "red"\nspacing = 5\nmask = "north > 140"\n'
    pond = '[[step]]\nkind = "lake"\ncentre = [100, 112]\nradius = 22\n'
    wet, dry = (draw(lawn(tmp_path, pond + tables)._land) for tables in (tree, ""))
    redness = (wet[..., 0] - wet[..., 2]) - (dry[..., 0] - dry[..., 2])
    assert redness[48:58, 40:88].mean() > 15


def test_the_moon_has_a_black_sky_over_bright_ground(draw):
    picture = draw(land_of(palette="moon"))
    assert picture[:3].max() <= 2
    assert picture[-20:].max() > 100


def test_an_overlay_is_draped_with_north_up_and_can_be_taken_off(renderer):
    scenery, overlay, pictures = prepare(land_of(33, view="top"), 33, 1), np.zeros((64, 64, 4), np.uint8), []
    renderer.send_scenery(scenery)
    overlay[:32, :32] = 255, 0, 0, 255
    for image in (None, overlay, None):
        renderer.call("set_overlay", image)
        pictures.append(renderer.call("picture", scenery.camera, (64, 64)))
    plain, draped, again = pictures
    assert (plain == again).all() and (plain == draped)[34:].all() and (plain == draped)[:, 34:].all()
    assert draped[1:30, 1:30, 0].min() > 50 and draped[1:30, 1:30, 1:].max() == 0


def test_the_drawing_process_loads_neither_the_scene_nor_numba():
    script = "import sys, terrain._render.server; sys.exit(bool({'numba', 'terrain._scene'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_from_afar_a_river_is_even_along_gentle_reaches_and_pale_at_rapids(draw_scenery, tmp_path):
    land = lawn(tmp_path, eye=None, azimuth=None, pitch=None, view="top", sun_elevation=80)._land
    scenery = for_picture(land, (201, 201))
    assert not scenery.ground.rings
    # Water 1 m deep runs east: level and 5% reaches take turns for 140 m, and then it falls by 30%.
    east = np.linspace(0, 200, len(scenery.ground.heights))
    slopes = np.where(east < 140, 0.05 * (east // 6 % 2), 0.3)
    heights = np.tile(120 - np.cumsum(slopes) * east[1], (len(east), 1)).astype(np.float32)
    scenery.maps.water_map[..., 2] = 255 / 8
    ground = replace(scenery.ground, heights=heights, low=heights.min(), high=heights.max())
    scenery = replace(scenery, ground=ground, foreground=replace(scenery.foreground, textures=material_textures(land)))
    red = draw_scenery(scenery, (201, 201))[50:150, :, 0].mean(axis=0)
    assert np.ptp(red[20:120]) < 6
    assert red[160:190].min() > red[20:120].max() + 30


def test_a_waterfall_is_white_between_dark_cliffs_and_throws_spray(draw_scenery):
    valley = shaped(lambda x, y: np.interp(x, (0, 280, 320, 600), (80, 60, 30, 20)) + 0.6 * abs(y - 150), (31, 61))
    land = after(valley, {"kind": "rivers", "resolution": 121, "area": 2e4, "water": 20, "waterfalls": 1})
    (east, north, lip), foot = next(reach.points for reach in network(land).reaches if reach.kind == "waterfall")
    drop = lip - foot[2]
    view = {"eye": (east + 1.5 * drop, north), "look_at": (east, north, lip - drop / 2), "field_of_view": 50}
    close = Land.of(land.scene.changed({f"render.{key}": value for key, value in view.items()}))
    close.once("surface", lambda: land.surface)
    scenery = for_picture(close, (96, 72))
    picture, dry = (draw_scenery(each, (96, 72)) for each in (scenery, replace(scenery, waterfalls=np.empty((0, 7)))))
    assert picture[26:40, 45:51].mean() > max(170, 1.4 * picture[26:40, :24].mean())
    assert np.abs(picture - dry)[48:].mean() > 2 and np.abs(picture - dry)[:4, :20].max() < 2
