"""Opens the level that level.json describes, as a finished scene: blender --python open.py

It can also be run from Blender's Text Editor. Running it again replaces the level.

Each part of the scene is a tree of nodes. `Nodes` and `Value`, at the end of this file, let such a tree be written as
a formula: `a * b + c` adds two Math nodes.
"""

import json
import math
from functools import cache, partialmethod
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

TEXT = getattr(bpy.context.space_data, "text", None)
FOLDER = Path(bpy.path.abspath(TEXT.filepath) if TEXT and TEXT.filepath else __file__).resolve().parent
LEVEL = json.loads((FOLDER / "level.json").read_text("utf-8"))
GROUND = LEVEL["ground"]
WIDTH = max(GROUND["extent"])
"""Metres across the whole ground."""

VIEWPORT_SAMPLES = 1025
RENDER_SAMPLES = 4097
"""A side of the whole ground, at most. Each is also an input of the ground's modifier."""
CRAGS, MOTTLING = ((7, 1.0), (27, 1.0)), ((9, 0.3),)
"""The texture of a cliff, or of other ground, is laid over it again: so many times as large, and so strongly."""
EEVEE_TEXTURES = 24
"""A material with more images than this shows only the colour map in EEVEE."""
SKY_FILL = (2.3, 1.8, 1.4)
"""The sky lights the land this much more than it shows, which keeps shadows as open as in Terrain's picture."""
GRASS_RINGS = ((0.14, 14), (0.3, 34), (0.7, 90))
"""Metres between tufts, and from the camera to where they end."""
GRASSY = {"turf": 1, "mud": 0.8, "shrubs": 0.5, "litter": 0.5}
"""How densely tufts stand on each pattern of ground."""
WHITE, FLAT, UP = (1, 1, 1), (1, 1, 0), (0, 0, 1)


def main():
    global COLLECTION
    scene = bpy.context.scene
    clear()
    before = set(bpy.data.user_map())
    COLLECTION = bpy.data.collections.new(LEVEL["name"])
    scene.collection.children.link(COLLECTION)

    add_camera(scene)
    add_sun_and_sky(scene)
    tuft, surfaces = tuft_of_grass(), [surface_group(entry) for entry in LEVEL["materials"]]
    for tile in LEVEL["tiles"]:
        with_nodes("Ground" + tile["suffix"], ground_geometry(tile, ground_material(tile, surfaces)))
        with_nodes("Grass" + tile["suffix"], grass_geometry(tile, tuft, scene.camera))
        for water in imported(tile["water"]) if tile["water"] else ():
            water.name, water.active_material = "Water" + tile["suffix"], water_material(tile)
    for number, entry in enumerate(LEVEL["models"]):
        add_instances(entry, [tile["points"][number] for tile in LEVEL["tiles"]], scene.camera)
    for part in imported(LEVEL["backdrop"]["file"]):
        part.name = "Sea" if part.name.startswith("sea") else "Backdrop"
        part.active_material = backdrop_material(part)
    set_up_rendering(scene)

    for block in set(bpy.data.user_map()) - before:
        block["terrain_level"] = LEVEL["name"]


def clear():
    """Removes what an earlier run made, and the cube, light and camera of a new file."""
    old = [block for block in bpy.data.user_map() if block.get("terrain_level") == LEVEL["name"]]
    if not bpy.data.filepath and {item.name for item in bpy.data.objects} == {"Cube", "Light", "Camera"}:
        old += bpy.data.objects
    bpy.data.batch_remove(old)


# The ground


def ground_geometry(tile, material):
    """A grid that height.exr shapes, which keeps the .blend file small. Apply the modifier to sculpt it."""
    nodes = Nodes.group("Ground", "Geometry", Viewport="Int", Render="Int")
    for name, most in (("Viewport", VIEWPORT_SAMPLES), ("Render", RENDER_SAMPLES)):
        nodes.tree.interface.items_tree[name].default_value = most
    choices = nodes.add("GeometryNodeIsViewport"), nodes.given["Render"], nodes.given["Viewport"]
    most = nodes.add("GeometryNodeSwitch", *choices, input_type="INT")
    cells = round(max(np.divide(GROUND["extent"], GROUND["cell_size"])))
    stride = (cells / (most - 1)).math("CEIL")
    columns, rows = (((tile[key] - 1) / stride).math("CEIL") + 1 for key in ("columns", "rows"))

    (width, depth), (west, north, _) = size_of(tile), tile["corner"]
    mesh = nodes.add("GeometryNodeMeshGrid", width, depth, columns, rows)
    middle = west + width / 2, north - depth / 2, 0
    mesh = nodes.add("GeometryNodeSetPosition", mesh, Position=on_ground(nodes, tile, nodes.position() + middle))
    mesh = nodes.add("GeometryNodeSetShadeSmooth", mesh)
    return nodes.result(nodes.add("GeometryNodeSetMaterial", mesh, Material=material))


def surface_group(entry):
    """One material's shader. Its colour is multiplied by Tint, and its bumps are added to Normal."""
    nodes = Nodes.group(entry["name"], "Shader", Tint="Vector", Normal="Vector")
    place, normal = nodes.position(), nodes.given["Normal"]
    colour, tilt = projected(nodes, entry, place / entry["tile"], normal)
    for times, share in () if entry["pattern"] == "image" else CRAGS if entry["cliff"] else MOTTLING:
        larger, larger_tilt = projected(nodes, entry, place / (times * entry["tile"]), normal)
        colour *= nodes.mix(share, WHITE, larger / entry["mean_colour"])
        tilt += 1.3 * share * larger_tilt
    if entry["pattern"] in ("turf", "shrubs", "mud"):
        drifts = nodes.noise(place, metres=45, octaves=6, roughness=0.72).ramp(0.35, 0.65)
        colour *= nodes.mix(drifts, (0.66, 0.76, 0.7), (1.3, 1.2, 1.15))
        tussocks = nodes.noise(place, metres=7, octaves=3, roughness=0.7)["Color"].signed()
        tilt += tussocks * (0.7, 0.7, 0)
    colour *= nodes.given["Tint"]
    return nodes.result(nodes.surface(colour, (normal + tilt).normalised(), entry["mean_roughness"]))


def projected(nodes, entry, place, normal):
    """A material's colour, and what it adds to the normal. A cliff's is projected from the sides too."""
    along = place.parts()

    def seen(across, up):
        uv = nodes.vector(along[across], along[up])
        bumps = nodes.texture(image(entry["normal"]), uv).signed().parts()
        tilt = nodes.vector(**{across: bumps["X"], up: bumps["Y"]})
        return nodes.texture(image(entry["colour"], is_colour=True), uv), tilt

    if not entry["cliff"]:
        return seen("X", "Y")
    squared = normal * normal
    facing = squared * squared * squared
    shares = (facing / facing.dot((1, 1, 1))).parts()
    colour = tilt = 0
    for across, up, side in ("XYZ", "YZX", "XZY"):
        its_colour, its_tilt = seen(across, up)
        colour, tilt = colour + its_colour * shares[side], tilt + its_tilt * shares[side]
    return colour, tilt


def ground_material(tile, surfaces):
    """Each material covers its share of those before it, in patches with ragged edges."""
    nodes = Nodes.material("Ground" + tile["suffix"])
    place = nodes.position()
    uv = on_map(tile, place)
    tint = nodes.map(tile["tint"], uv, is_colour=True) * GROUND["tint_gain"]
    normal = nodes.map(tile["normals"], uv).signed().normalised()
    if tile["water"]:
        # Wet ground is darker.
        tint *= water_depth(nodes, tile, uv).ramp(0, 0.03, 1, 0.6)
    edges = nodes.noise(place, metres=4 * max(GROUND["cell_size"]), octaves=5, roughness=0.75)
    edges = edges.ramp(0.3, 0.7, 0.15, 0.85)
    shader, total = None, 1e-4
    for group, file in zip(surfaces, tile["weights"], strict=True):
        own, weight = nodes.add("ShaderNodeGroup", tint, normal, node_tree=group), nodes.map(file, uv).grey()
        total += weight
        shader = nodes.blend((weight / total - edges).ramp(-0.14, 0.14), shader, own) if shader else own
    if 3 * len(surfaces) + 4 > EEVEE_TEXTURES:
        plain = nodes.surface(nodes.map(tile["colour"], uv, is_colour=True), normal)
        nodes.add("ShaderNodeOutputMaterial", hazy(nodes, plain), target="EEVEE")
    return nodes.result(hazy(nodes, shader))


def size_of(tile):
    across, down = GROUND["cell_size"]
    return (tile["columns"] - 1) * across, (tile["rows"] - 1) * down


def on_map(tile, place):
    """Where a point lies on a tile's images, which have a sample at each pixel's centre."""
    (across, down), (west, north, _) = GROUND["cell_size"], tile["corner"]
    corner = west - across / 2, north - size_of(tile)[1] - down / 2, 0
    return (place - corner) / (tile["columns"] * across, tile["rows"] * down, 0)


def on_ground(nodes, tile, place):
    return place * FLAT + nodes.map(tile["heights"], on_map(tile, place)) * UP


# Water and the backdrop


def water_depth(nodes, tile, uv):
    return nodes.map(tile["water_depth"], uv).ramp(0, 1, *LEVEL["water"]["depth_range"])


def water_material(tile):
    """The bed shows through shallow water, and the ripples drift downstream as the frames go by."""
    nodes, water = Nodes.material("Water" + tile["suffix"]), LEVEL["water"]
    uv = on_map(tile, nodes.position())
    depth = water_depth(nodes, tile, uv)
    colour = nodes.mix((depth / 12 + 1.25) ** -2, water["deeps"], water["shallows"])
    body = nodes.blend(0.45**depth, hazy(nodes, nodes.surface(colour)), nodes.transparent((0.8, 0.92, 0.9)))
    flow = nodes.map(tile["water_flow"], uv).signed() * (water["fastest"], water["fastest"], 0)
    return nodes.result(rippled(nodes, body, flow))


def ripples(nodes, place, flow):
    """Two copies drift with the flow, and each fades out before it starts again."""
    seconds, render = nodes.add("ShaderNodeValue"), bpy.context.scene.render
    seconds.socket.driver_add("default_value").driver.expression = f"frame * {render.fps_base / render.fps}"
    # Drifting up through the noise makes still water ripple too.
    waves, drift = 0, flow + nodes.vector(Z=0.3)
    for start in (0, 0.5):
        age = 2 * (seconds / 2 + start).math("FRACT")
        noise = nodes.noise(place - drift * age, metres=1.3 + start, octaves=2, roughness=0.6)["Color"]
        waves += noise.signed() * age.math("PINGPONG", 1)
    return waves


def rippled(nodes, body, flow):
    """The surface of water over its body: a mirror of the sky, with foam where it is fast or falls."""
    geometry, away = nodes.add("ShaderNodeNewGeometry"), nodes.distance_from_camera()
    waves, speed = ripples(nodes, geometry["Position"], flow), flow.length()
    breeze = nodes.noise(geometry["Position"], metres=90, octaves=2, roughness=0.6).ramp(0.4, 0.65, 0.04, 0.25)
    normal = (waves * (breeze + 0.2 * speed) * FLAT + UP).normalised()
    # From afar, only those faces of the waves are seen that lean towards the eye.
    normal = (normal + geometry["Incoming"] * away.ramp(30, 1500, 0, 0.13)).normalised()
    # The swell of an open sea blurs the sky. A sharp mirror would draw each cloud out into an upright streak.
    roughness = away.ramp(300, 3000, 0.08, 0.3) if LEVEL["backdrop"]["open_sea"] else 0.08
    mirror = nodes.add("ShaderNodeBsdfAnisotropic", WHITE, Roughness=roughness, Normal=normal)
    # From below it lets all through, or the bed would lie in shadow.
    mirrored = nodes.add("ShaderNodeFresnel", 1.33, normal) * (1 - geometry["Backfacing"])
    water = nodes.blend(mirrored, body, hazy(nodes, mirror))

    rapids = (4 * waves.length() + speed).ramp(4.2, 5.8, 0, 0.8)
    falls = geometry["True Normal"].dot(UP).ramp(0.7, 0.93, 0.9, 0) * speed.ramp(0.5, 1.5)
    return nodes.blend(rapids.math("MAXIMUM", falls), water, hazy(nodes, nodes.surface((0.7, 0.74, 0.75))))


def backdrop_material(part):
    nodes = Nodes.material(part.name)
    colour = nodes.texture(images_of(part)[0], extension="EXTEND")
    if part.name.startswith("Sea"):
        return nodes.result(rippled(nodes, hazy(nodes, nodes.surface(colour)), flow=nodes.vector()))
    geometry = nodes.add("ShaderNodeNewGeometry")
    grain = nodes.noise(geometry["Position"], metres=WIDTH / 40, octaves=5, roughness=0.7)["Color"].signed()
    normal = (geometry["Normal"] + grain * (1.5, 1.5, 0)).normalised()
    return nodes.result(hazy(nodes, nodes.surface(0.8 * colour, normal)))


# Plants and rocks


def add_instances(entry, files, camera):
    """One object for all of a model's points, which takes the finer levels of detail near the camera."""
    nodes = Nodes.group(entry["name"] + " instances", "Geometry", Points="Geometry")
    turn, size, variant = (nodes.add("GeometryNodeInputNamedAttribute", name) for name in ("turn", "size", "variant"))
    # Instances cost a render nothing, so only the viewport gets the coarser levels.
    away = (nodes.position() - nodes.location(camera)).length() * nodes.add("GeometryNodeIsViewport")
    index = variant * len(entry["ranges"]) + sum(away > far for far in entry["ranges"][:-1])
    shapes = nodes.add("GeometryNodeCollectionInfo", model_collection(entry), True, True)
    settings = {"Pick Instance": True, "Instance Index": index, "Rotation": nodes.vector(Z=turn), "Scale": size}
    instances = nodes.add("GeometryNodeInstanceOnPoints", nodes.given["Points"], Instance=shapes, **settings)
    with_nodes(entry["name"], nodes.result(instances), points_of(entry, files))


def model_collection(entry):
    """Each level of detail of each variant, outside the scene."""
    meshes = sorted(imported(entry["file"]), key=lambda item: item.name)
    models, material = bpy.data.collections.new(entry["name"] + " models"), model_material(entry, meshes[0])
    models.use_fake_user = True
    for item in meshes:
        COLLECTION.objects.unlink(item)
        models.objects.link(item)
        item.active_material = material
    return models


def points_of(entry, files):
    """A mesh with a vertex for each line of these CSV files."""
    rows = [line.split(",") for file in files for line in (FOLDER / file).read_text().splitlines()[1:]]
    values, points = np.array(rows, float).reshape(-1, 5), bpy.data.meshes.new(entry["name"])
    points.vertices.add(len(values))
    points.vertices.foreach_set("co", values[:, :3].ravel())
    degrees, sizes = values[:, 3:].T
    # As in Terrain's picture, the tenths of a degree pick the variant.
    attributes = {"turn": np.radians(degrees), "size": sizes, "variant": np.rint(10 * degrees) % entry["variants"]}
    for name, column in attributes.items():
        points.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", column.astype(np.float32))
    return points


def model_material(entry, model):
    nodes, (atlas, *bumps) = Nodes.material(entry["name"]), images_of(model)
    picture = nodes.texture(atlas, extension="EXTEND")
    # The vertices' colours stand for shade within the crown, much of which Cycles finds by itself.
    colour = picture * nodes.add("ShaderNodeGamma", nodes.add("ShaderNodeVertexColor"), 0.55)
    if not entry["cutoff"]:
        normal = nodes.add("ShaderNodeNormalMap", Color=nodes.texture(bumps[0])) if bumps else None
        return nodes.result(hazy(nodes, nodes.surface(colour, normal)))
    leaves = leaf(nodes, colour, darkest=(0.95, 1.0, 1.0), palest=(1.4, 1.3, 1.1))
    return nodes.result(nodes.blend(picture["Alpha"] > entry["cutoff"], nodes.transparent(), hazy(nodes, leaves)))


def leaf(nodes, colour, darkest, palest):
    """Each plant has a tint of its own, and some light shines through it."""
    colour *= nodes.mix(nodes.add("ShaderNodeObjectInfo")["Random"], darkest, palest)
    through = nodes.add("ShaderNodeBsdfTranslucent", colour * (0.85, 0.85, 0.5))
    return nodes.add("ShaderNodeAddShader", nodes.surface(colour), through)


def tuft_of_grass(blades=26):
    """A unit across and high. Each blade is a bent strip of two faces."""
    random = np.random.default_rng(0)
    turn, lean, tall = random.uniform((0, 0.1, 0.4), (2 * math.pi, 0.7, 1), (blades, 3)).T[:, :, None]
    out, side = (np.hstack([np.cos(angle), np.sin(angle), 0 * angle]) for angle in (turn, turn + math.pi / 2))
    root = random.uniform(-0.5, 0.5, (blades, 3)) * FLAT
    bend, tip = root + tall * (0.3 * lean * out + (0, 0, 0.6)), root + tall * (lean * out + UP)
    corners = np.stack([root - 0.018 * side, root + 0.018 * side, bend + 0.014 * side, bend - 0.014 * side, tip], 1)
    faces = [[5 * blade + at for at in face] for blade in range(blades) for face in ((0, 1, 2, 3), (3, 2, 4))]
    mesh, nodes = bpy.data.meshes.new("Tuft"), Nodes.material("Tuft")
    mesh.from_pydata(corners.reshape(-1, 3).tolist(), [], faces)
    colour = nodes.add("ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name="colour")["Vector"]
    mesh.materials.append(nodes.result(leaf(nodes, colour, darkest=(0.6, 0.75, 0.6), palest=(1.15, 1.05, 0.95))))
    return bpy.data.objects.new("Tuft", mesh)


def grass_geometry(tile, tuft, camera):
    """Tufts on the turf around the camera, which take the colour of the ground."""
    nodes = Nodes.group("Grass", "Geometry")
    eye, place = nodes.location(camera), nodes.position()
    uv, turf = on_map(tile, place), 0
    for entry, file in zip(LEVEL["materials"], tile["weights"], strict=True):
        if entry["pattern"] in GRASSY:
            turf += GRASSY[entry["pattern"]] * nodes.map(file, uv, extension="CLIP").grey()
    if tile["water"]:
        turf -= 30 * water_depth(nodes, tile, uv)
    density, away = turf.ramp(0.35, 0.9), (place - eye).length()
    random = nodes.random(place.math("SNAP", (0.05, 0.05, 0))).parts()
    tall = nodes.noise(place, metres=4, octaves=2, roughness=0.6).ramp(0.3, 0.7, 0.12, 0.3)
    tall *= random["Z"].ramp(0, 1, 0.6, 1.4)
    shape, rings = nodes.add("GeometryNodeObjectInfo", tuft, True)["Geometry"], nodes.add("GeometryNodeJoinGeometry")
    for spacing, reach in GRASS_RINGS:
        ring = nodes.add(
            "GeometryNodeInstanceOnPoints",
            lattice_around(nodes, tile, eye, spacing, reach),
            Instance=shape,
            Selection=density * away.ramp(0.5 * reach, reach, 1, 0) > random["X"],
            Rotation=random["Y"] * (0, 0, 2 * math.pi),
            Scale=nodes.vector(1.8 * spacing, 1.8 * spacing, tall),
        )
        nodes.tree.links.new(ring.socket, rings.socket.node.inputs[0])
    colour, kind = nodes.map(tile["colour"], uv, is_colour=True), {"data_type": "FLOAT_VECTOR", "domain": "INSTANCE"}
    return nodes.result(nodes.add("GeometryNodeStoreNamedAttribute", rings, Name="colour", Value=colour, **kind))


def lattice_around(nodes, tile, eye, spacing, reach):
    """A point on the ground in each cell of a lattice that stays put as the eye moves."""
    cells, step = 2 * round(reach / spacing), (spacing, spacing, 0)
    grid = nodes.add("GeometryNodeMeshGrid", cells * spacing, cells * spacing, cells + 1, cells + 1)
    place = nodes.position() + eye.math("SNAP", step)
    cell = (place * (1 / spacing, 1 / spacing, 0) + (0.5, 0.5, 0)).math("FLOOR")
    place += nodes.random(cell) * step
    return nodes.add("GeometryNodeSetPosition", grid, Position=on_ground(nodes, tile, place))


# Air, light and the camera


def panorama(nodes, direction):
    """It has the north in its middle, where Blender has the east."""
    turned = nodes.add("ShaderNodeVectorRotate", direction, Angle=-math.pi / 2, rotation_type="Z_AXIS")
    return nodes.add("ShaderNodeTexEnvironment", turned, image=image(LEVEL["sky"]["ambient"], is_colour=True))


@cache
def haze_group():
    """Distant surfaces fade to the sky's colour at the horizon, sooner in the valleys. A volume would be far slower."""
    nodes = Nodes.group("Haze", "Shader", Shader="Shader")
    geometry, away = nodes.add("ShaderNodeNewGeometry"), nodes.distance_from_camera()
    halfway = geometry["Position"] + geometry["Incoming"] * (away / 2)
    low, high = GROUND["min_elevation"], GROUND["max_elevation"]
    density = halfway.dot(UP).ramp(low, max(high, low + 0.1 * WIDTH), 1.3, 0.5)
    if LEVEL["backdrop"]["open_sea"]:
        # It keeps its horizon, which pales only well behind the land.
        away = away * away.ramp(2 * WIDTH, 6 * WIDTH, 0.08, 0.15) + away.math("SMOOTH_MIN", 1.2 * WIDTH, 1.2 * WIDTH)
    density *= away.ramp(0, 1.7 * WIDTH, 0.22, 1.3)
    share = 1 - (-LEVEL["sky"]["haze"] * away * density).math("EXPONENT")
    horizon = panorama(nodes, geometry["Incoming"] * (-1, -1, 0) + (0, 0, -0.01))
    # Thin air scatters mostly blue.
    glow = nodes.add("ShaderNodeEmission", horizon * nodes.mix(share, (0.62, 0.92, 1.4), WHITE))
    seen = share * nodes.add("ShaderNodeLightPath")["Is Camera Ray"]
    return nodes.result(nodes.blend(seen, nodes.given["Shader"], glow))


def hazy(nodes, shader):
    """Only for what is opaque: a ray that goes on gathers its haze where it ends."""
    # Or Cycles would sample every triangle of the land as a lamp.
    nodes.owner.cycles.emission_sampling = "NONE"
    return nodes.add("ShaderNodeGroup", shader, node_tree=haze_group())


def add_camera(scene):
    view, lens = LEVEL["camera"], bpy.data.cameras.new("Camera")
    lens.sensor_fit, lens.clip_start, lens.clip_end = "VERTICAL", 0.2, view["far"]
    lens.angle_y = math.radians(view["field_of_view"])
    scene.camera = linked("Camera", lens)
    scene.camera.location = view["position"]
    scene.camera.rotation_euler = backed_towards(Vector(view["position"]) - Vector(view["look_at"]))


def add_sun_and_sky(scene):
    sun, lamp = LEVEL["sun"], bpy.data.lights.new("Sun", "SUN")
    lamp.color, lamp.energy, lamp.angle = sun["colour"], math.pi * sun["strength"], math.radians(0.7)
    linked("Sun", lamp).rotation_euler = backed_towards(sun["direction"])

    scene.world = bpy.data.worlds.new("Sky")
    nodes = Nodes.emptied(scene.world)
    sky, ray = panorama(nodes, nodes.add("ShaderNodeTexCoord")["Generated"]), nodes.add("ShaderNodeLightPath")
    fill = nodes.mix(ray["Is Camera Ray"].math("MAXIMUM", ray["Is Glossy Ray"]), SKY_FILL, WHITE)
    nodes.add("ShaderNodeOutputWorld", nodes.add("ShaderNodeBackground", sky * fill))
    nodes.arrange()


def backed_towards(direction):
    """The rotation of a camera or a lamp, which looks the other way."""
    return Vector(direction).to_track_quat("Z", "Y").to_euler()


def set_up_rendering(scene):
    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    cycles.samples, cycles.use_denoising = 64, True
    cycles.diffuse_bounces, cycles.transmission_bounces = 2, 2
    cycles.caustics_reflective = cycles.caustics_refractive = False
    # A ray may pass the clear parts of many leaves.
    cycles.transparent_max_bounces = 128
    set_tone_curve(scene.view_settings)
    for space in (area.spaces[0] for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        space.clip_start, space.clip_end = 1, LEVEL["camera"]["far"]
        space.shading.type, space.region_3d.view_perspective = "MATERIAL", "CAMERA"
        space.shading.use_scene_lights = space.shading.use_scene_world = True


def set_tone_curve(view, white=2.9):
    """That of Terrain's picture."""
    view.view_transform, view.look, view.exposure = "Standard", "None", math.log2(LEVEL["sky"]["exposure"])
    view.use_curve_mapping, view.curve_mapping.white_level = True, (white, white, white)
    curve = view.curve_mapping.curves[3].points
    while len(curve) > 2:
        curve.remove(curve[1])
    for light in (0.03, 0.08, 0.16, 0.3, 0.5, 0.9, 1.6):
        curve.new(light / white, light * (light + 0.04) / (light * (0.84 * light + 0.47) + 0.054))
    view.curve_mapping.update()


# Files and objects


@cache
def image(file, is_colour=False):
    loaded = bpy.data.images.load(str(FOLDER / file))
    loaded.colorspace_settings.is_data = not is_colour
    return loaded


def images_of(model):
    """Those that the importer gave it, with the colours first."""
    found = {node.image for node in model.active_material.node_tree.nodes if node.type == "TEX_IMAGE"}
    return sorted(found, key=lambda each: each.colorspace_settings.is_data)


def imported(file):
    """The mesh objects of a GLB."""
    before = set(bpy.data.objects)
    bpy.ops.import_scene.gltf(filepath=str(FOLDER / file))
    new = set(bpy.data.objects) - before
    meshes = [item for item in new if item.type == "MESH"]
    bpy.data.batch_remove(new.difference(meshes))
    for item in meshes:
        item.select_set(False)
        for collection in item.users_collection:
            collection.objects.unlink(item)
        COLLECTION.objects.link(item)
    return meshes


def linked(name, data):
    item = bpy.data.objects.new(name, data)
    COLLECTION.objects.link(item)
    return item


def with_nodes(name, group, mesh=None):
    linked(name, mesh or bpy.data.meshes.new(name)).modifiers.new(name, "NODES").node_group = group


# Trees of nodes


class Nodes:
    """Builds a tree of nodes. An input is a number, a tuple or a `Value`."""

    def __init__(self, tree, owner=None):
        self.tree, self.owner = tree, owner

    @classmethod
    def group(cls, name, kind, **inputs):
        """`kind` is Shader or Geometry, and names its one output too."""
        nodes = cls(bpy.data.node_groups.new(name, f"{kind}NodeTree"))
        for label, socket in inputs.items():
            nodes.tree.interface.new_socket(label, in_out="INPUT", socket_type=f"NodeSocket{socket}")
        nodes.tree.interface.new_socket(kind, in_out="OUTPUT", socket_type=f"NodeSocket{kind}")
        nodes.given = nodes.add("NodeGroupInput")
        return nodes

    @classmethod
    def material(cls, name):
        return cls.emptied(bpy.data.materials.new(name))

    @classmethod
    def emptied(cls, owner):
        if not owner.node_tree:
            owner.use_nodes = True
        owner.node_tree.nodes.clear()
        return cls(owner.node_tree, owner)

    def result(self, value):
        self.add("ShaderNodeOutputMaterial" if self.owner else "NodeGroupOutput", value)
        self.arrange()
        return self.owner or self.tree

    def add(self, kind, *inputs, **settings):
        """Keywords in lower case are the node's properties, and the others name inputs. Returns its first output."""
        node = self.tree.nodes.new(kind)
        named = {key: settings.pop(key) for key in list(settings) if not key.islower()}
        for key, value in settings.items():
            setattr(node, key, value)
        for key, value in (*enumerate(inputs), *named.items()):
            socket = node.inputs[key]
            if isinstance(value, Value):
                self.tree.links.new(value.socket, socket)
            elif value is not None:
                socket.default_value = (*value, 1) if socket.type == "RGBA" else value
        return next((Value(self, socket) for socket in node.outputs if socket.enabled), None)

    def arrange(self):
        """In columns, with each node to the left of those that it feeds."""
        depths, heights = dict.fromkeys(self.tree.nodes, 0), {}
        order = {node: index for index, node in enumerate(self.tree.nodes)}
        for link in sorted(self.tree.links, key=lambda link: -order[link.to_node]):
            depths[link.from_node] = max(depths[link.from_node], depths[link.to_node] + 1)
        for node, depth in depths.items():
            heights[depth] = heights.get(depth, 0) - 300
            node.location = -280 * depth, heights[depth]

    def math(self, operation, *inputs):
        """On vectors if any input is one, and else on numbers."""
        if not any(each.is_vector if isinstance(each, Value) else np.ndim(each) for each in inputs):
            return self.add("ShaderNodeMath", *inputs, operation=operation)
        vectors = (each if isinstance(each, Value) else np.broadcast_to(each, 3).tolist() for each in inputs)
        return self.add("ShaderNodeVectorMath", *vectors, operation=operation)

    def vector(self, *parts, **named):
        return self.add("ShaderNodeCombineXYZ", *parts, **named)

    def mix(self, share, first, second):
        """Of two vectors or colours. The inputs that are skipped serve the node's other modes."""
        return self.add("ShaderNodeMix", share, None, None, None, first, second, data_type="VECTOR")

    def blend(self, share, first, second):
        """Of two shaders."""
        return self.add("ShaderNodeMixShader", share, first, second)

    def noise(self, place, metres, octaves, roughness):
        return self.add("ShaderNodeTexNoise", place, Scale=1 / metres, Detail=octaves, Roughness=roughness)

    def random(self, place):
        return self.add("ShaderNodeTexWhiteNoise", place)["Color"]

    def texture(self, picture, uv=None, **settings):
        if self.tree.type == "GEOMETRY":
            return self.add("GeometryNodeImageTexture", picture, uv, **settings)
        return self.add("ShaderNodeTexImage", uv, image=picture, **settings)

    def map(self, file, uv, is_colour=False, extension="EXTEND"):
        return self.texture(image(file, is_colour=is_colour), uv, extension=extension)

    def surface(self, colour, normal=None, roughness=1):
        """Not the Principled shader, of which Cycles can blend only five."""
        matt = self.add("ShaderNodeBsdfDiffuse", colour, Normal=normal)
        if roughness > 0.7:
            return matt
        return self.blend(0.05, matt, self.add("ShaderNodeBsdfAnisotropic", Roughness=roughness, Normal=normal))

    def transparent(self, colour=WHITE):
        return self.add("ShaderNodeBsdfTransparent", colour)

    def position(self):
        kind = "GeometryNodeInputPosition" if self.tree.type == "GEOMETRY" else "ShaderNodeNewGeometry"
        return self.add(kind)["Position"]

    def distance_from_camera(self):
        return self.add("ShaderNodeCameraData")["View Distance"]

    def location(self, item):
        return self.add("GeometryNodeObjectInfo", item)["Location"]


class Value:
    """An output of a node. Arithmetic on it adds nodes, and `value["Name"]` is another output of the same node."""

    def __init__(self, nodes, socket, is_grey=False):
        self.nodes, self.socket = nodes, socket
        self.is_vector = socket.type in ("VECTOR", "RGBA") and not is_grey

    def __getitem__(self, name):
        return Value(self.nodes, self.socket.node.outputs[name])

    def math(self, operation, *others):
        return self.nodes.math(operation, self, *others)

    def reversed_math(self, operation, other):
        return self.nodes.math(operation, other, self)

    __add__ = __radd__ = partialmethod(math, "ADD")
    __mul__ = __rmul__ = partialmethod(math, "MULTIPLY")
    __sub__, __rsub__ = partialmethod(math, "SUBTRACT"), partialmethod(reversed_math, "SUBTRACT")
    __truediv__, __rtruediv__ = partialmethod(math, "DIVIDE"), partialmethod(reversed_math, "DIVIDE")
    __pow__, __rpow__ = partialmethod(math, "POWER"), partialmethod(reversed_math, "POWER")
    __gt__ = partialmethod(math, "GREATER_THAN")
    dot, length = partialmethod(math, "DOT_PRODUCT"), partialmethod(math, "LENGTH")
    normalised = partialmethod(math, "NORMALIZE")

    def ramp(self, start, end, low=0, high=1):
        """`low` up to `start`, `high` from `end` on, and linear between."""
        return self.nodes.add("ShaderNodeMapRange", self, start, end, low, high)

    def signed(self):
        """A colour as a vector from -1 to 1."""
        return self.math("MULTIPLY_ADD", 2, -1)

    def grey(self):
        """A colour as one number."""
        return Value(self.nodes, self.socket, is_grey=True)

    def parts(self):
        """Has the outputs X, Y and Z."""
        return self.nodes.add("ShaderNodeSeparateXYZ", self)


if __name__ == "__main__":
    main()
