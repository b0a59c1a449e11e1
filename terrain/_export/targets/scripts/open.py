"""Opens the level that level.json describes, as a finished scene: blender --python open.py

It can also be run from Blender's Text Editor. Running it again replaces the level.
"""

import json
import math
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector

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


def main():
    global FOLDER, LEVEL, COLLECTION, HAZE
    text = getattr(bpy.context.space_data, "text", None)
    FOLDER = Path(bpy.path.abspath(text.filepath) if text and text.filepath else __file__).resolve().parent
    LEVEL = json.loads((FOLDER / "level.json").read_text("utf-8"))
    scene = bpy.context.scene
    clear()
    before = set(bpy.data.user_map())
    COLLECTION = bpy.data.collections.new(LEVEL["name"])
    scene.collection.children.link(COLLECTION)

    add_camera_and_sky(scene)
    HAZE = haze_group()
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
    nodes = Nodes.group("Ground", "Geometry", {"Viewport": "Int", "Render": "Int"}, {"Geometry": "Geometry"})
    (width, depth), (west, north, _) = size_of(tile), tile["corner"]
    for name, most in (("Viewport", VIEWPORT_SAMPLES), ("Render", RENDER_SAMPLES)):
        nodes.tree.interface.items_tree[name].default_value = most
    viewport = nodes.add("GeometryNodeIsViewport")[0]
    most = nodes.add("GeometryNodeSwitch", viewport, nodes.given["Render"], nodes.given["Viewport"], input_type="INT")
    samples = max(
        length / cell for length, cell in zip(LEVEL["ground"]["extent"], LEVEL["ground"]["cell_size"], strict=True)
    )
    stride = nodes.math("CEIL", nodes.math("DIVIDE", round(samples), nodes.math("SUBTRACT", most[0], 1)))
    counts = [nodes.math("CEIL", nodes.math("DIVIDE", tile[key] - 1, stride)) for key in ("columns", "rows")]
    grid = nodes.add("GeometryNodeMeshGrid", width, depth, *(nodes.math("ADD", count, 1) for count in counts))
    place = nodes.vector("ADD", nodes.add("GeometryNodeInputPosition")[0], (west + width / 2, north - depth / 2, 0))
    mesh = nodes.add("GeometryNodeSetPosition", grid[0], Position=on_ground(nodes, tile, place))[0]
    mesh = nodes.add("GeometryNodeSetShadeSmooth", mesh)[0]
    return nodes.result(nodes.add("GeometryNodeSetMaterial", mesh, Material=material)[0])


def surface_group(entry):
    """One material's shader. Its colour is multiplied by Tint, and its bumps are added to Normal."""
    nodes = Nodes.group(entry["name"], "Shader", {"Tint": "Vector", "Normal": "Vector"}, {"Shader": "Shader"})
    place, normal = nodes.add("ShaderNodeNewGeometry")["Position"], nodes.given["Normal"]
    colour, tilt = projected(nodes, entry, entry["tile"], place, normal)
    for times, share in () if entry["pattern"] == "image" else CRAGS if entry["cliff"] else MOTTLING:
        larger, larger_tilt = projected(nodes, entry, times * entry["tile"], place, normal)
        larger = nodes.vector("DIVIDE", larger, entry["mean_colour"])
        colour = nodes.vector("MULTIPLY", colour, nodes.mix(share, (1, 1, 1), larger))
        tilt = nodes.vector("MULTIPLY_ADD", larger_tilt, [1.3 * share] * 3, tilt)
    colour = nodes.vector("MULTIPLY", colour, nodes.given["Tint"])
    if entry["pattern"] in ("turf", "shrubs", "mud"):
        drifts = nodes.ramp(nodes.noise(place, 45, 6, 0.72), 0.35, 0.65)
        colour = nodes.vector("MULTIPLY", colour, nodes.mix(drifts, (0.66, 0.76, 0.7), (1.3, 1.2, 1.15)))
        tussocks = nodes.signed(nodes.noise(place, 7, 3, 0.7, "Color"))
        tilt = nodes.vector("MULTIPLY_ADD", tussocks, (0.7, 0.7, 0), tilt)
    normal = nodes.vector("NORMALIZE", nodes.vector("ADD", normal, tilt))
    return nodes.result(nodes.surface(colour, normal, entry["mean_roughness"]))


def projected(nodes, entry, metres, place, normal):
    """A material's colour, and what it adds to the normal. A cliff's is projected from the sides too."""
    along = nodes.add("ShaderNodeSeparateXYZ", nodes.vector("SCALE", place, Scale=1 / metres))
    sides = nodes.vector("MULTIPLY", normal, normal)
    sides = nodes.vector("MULTIPLY", sides, nodes.vector("MULTIPLY", sides, sides))
    sides = nodes.add(
        "ShaderNodeSeparateXYZ", nodes.vector("DIVIDE", sides, nodes.vector("DOT_PRODUCT", sides, (1, 1, 1)))
    )
    colour, tilt = (0, 0, 0), (0, 0, 0)
    for across, up, side in ("XYZ", "YZX", "XZY") if entry["cliff"] else ("XYZ",):
        uv, share = (
            nodes.add("ShaderNodeCombineXYZ", along[across], along[up])[0],
            sides[side] if entry["cliff"] else (1, 1, 1),
        )
        colour = nodes.vector("MULTIPLY_ADD", nodes.texture(image(entry["colour"], True), uv), share, colour)
        bumps = nodes.add("ShaderNodeSeparateXYZ", nodes.signed(nodes.texture(image(entry["normal"]), uv)))
        turned = nodes.add("ShaderNodeCombineXYZ", **{across: bumps[0], up: bumps[1]})[0]
        tilt = nodes.vector("MULTIPLY_ADD", turned, share, tilt)
    return colour, tilt


def ground_material(tile, surfaces):
    """Each material covers its share of those before it, in patches with ragged edges."""
    nodes = Nodes.material("Ground" + tile["suffix"])
    place = nodes.add("ShaderNodeNewGeometry")["Position"]
    uv = on_map(nodes, tile, place)
    tint = nodes.vector("SCALE", nodes.map(tile["tint"], uv, True), Scale=LEVEL["ground"]["tint_gain"])
    normal = nodes.vector("NORMALIZE", nodes.signed(nodes.map(tile["normals"], uv)))
    if tile["water"]:
        wet = nodes.ramp(water_depth(nodes, tile, uv), 0, 0.03)
        tint = nodes.vector("MULTIPLY", tint, nodes.mix(wet, (1, 1, 1), (0.6, 0.6, 0.6)))
    edges = nodes.ramp(nodes.noise(place, 4 * max(LEVEL["ground"]["cell_size"]), 5, 0.75), 0.3, 0.7, 0.15, 0.85)
    shader, total = None, 1e-4
    for group, file in zip(surfaces, tile["weights"], strict=True):
        own, weight = nodes.add("ShaderNodeGroup", tint, normal, node_tree=group)[0], nodes.map(file, uv)
        total = nodes.math("ADD", total, weight)
        cover = nodes.ramp(nodes.math("SUBTRACT", nodes.math("DIVIDE", weight, total), edges), -0.14, 0.14)
        shader = nodes.add("ShaderNodeMixShader", cover, shader, own)[0] if shader else own
    if 3 * len(surfaces) + 4 > EEVEE_TEXTURES:
        plain = nodes.surface(nodes.map(tile["colour"], uv, True), normal)
        nodes.add("ShaderNodeOutputMaterial", hazy(nodes, plain), target="EEVEE")
    return nodes.result(hazy(nodes, shader))


def size_of(tile):
    cell = LEVEL["ground"]["cell_size"]
    return (tile["columns"] - 1) * cell[0], (tile["rows"] - 1) * cell[1]


def on_map(nodes, tile, place):
    """Where a point lies on a tile's images, which have a sample at each pixel's centre."""
    (across, down), (west, north, _) = LEVEL["ground"]["cell_size"], tile["corner"]
    corner, size = (
        (west - across / 2, north - size_of(tile)[1] - down / 2, 0),
        (tile["columns"] * across, tile["rows"] * down, 0),
    )
    return nodes.vector("DIVIDE", nodes.vector("SUBTRACT", place, corner), size)


def on_ground(nodes, tile, place):
    heights = nodes.map(tile["heights"], on_map(nodes, tile, place))
    return nodes.vector("MULTIPLY_ADD", heights, (0, 0, 1), nodes.vector("MULTIPLY", place, (1, 1, 0)))


# Water and the backdrop


def water_depth(nodes, tile, uv):
    return nodes.ramp(nodes.map(tile["water_depth"], uv), 0, 1, *LEVEL["water"]["depth_range"])


def water_material(tile):
    """The bed shows through shallow water, and the ripples drift downstream as the frames go by."""
    nodes, water = Nodes.material("Water" + tile["suffix"]), LEVEL["water"]
    uv = on_map(nodes, tile, nodes.add("ShaderNodeNewGeometry")["Position"])
    depth = water_depth(nodes, tile, uv)
    shallow = nodes.math("POWER", nodes.math("MULTIPLY_ADD", depth, 1 / 12, 1.25), -2)
    body = hazy(nodes, nodes.surface(nodes.mix(shallow, water["deeps"], water["shallows"])))
    clear = nodes.add("ShaderNodeBsdfTransparent", (0.8, 0.92, 0.9, 1))[0]
    body = nodes.add("ShaderNodeMixShader", nodes.math("POWER", 0.45, depth), body, clear)[0]
    flow = nodes.vector(
        "MULTIPLY", nodes.signed(nodes.map(tile["water_flow"], uv)), (water["fastest"], water["fastest"], 0)
    )
    return nodes.result(rippled(nodes, body, flow))


def rippled(nodes, body, flow):
    """Two copies of the ripples drift with the flow, and each fades out before it starts again."""
    geometry, seconds = nodes.add("ShaderNodeNewGeometry"), nodes.add("ShaderNodeValue")[0]
    render = bpy.context.scene.render
    seconds.driver_add("default_value").driver.expression = f"frame * {render.fps_base / render.fps}"
    waves = (0, 0, 0)
    for start in (0, 0.5):
        phase = nodes.math("FRACT", nodes.math("MULTIPLY_ADD", seconds, 0.5, start))
        drift = nodes.vector("SCALE", nodes.vector("ADD", flow, (0, 0, 0.3)), Scale=nodes.math("MULTIPLY", phase, -2))
        noise = nodes.noise(nodes.vector("ADD", geometry["Position"], drift), 1.3 + start, 2, 0.6, "Color")
        waves = nodes.vector(
            "MULTIPLY_ADD", nodes.signed(noise), nodes.math("PINGPONG", nodes.math("MULTIPLY", phase, 2), 1), waves
        )
    speed = nodes.vector("LENGTH", flow)
    breeze = nodes.ramp(nodes.noise(geometry["Position"], 90, 2, 0.6), 0.4, 0.65, 0.04, 0.25)
    tilt = nodes.vector("SCALE", waves, Scale=nodes.math("MULTIPLY_ADD", speed, 0.2, breeze))
    normal = nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", tilt, (1, 1, 0), (0, 0, 1)))
    # From afar, only those faces of the waves are seen that lean towards the eye.
    lean = nodes.ramp(nodes.add("ShaderNodeCameraData")["View Distance"], 30, 1500, 0, 0.13)
    normal = nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", geometry["Incoming"], lean, normal))
    mirror = nodes.add("ShaderNodeBsdfAnisotropic", (1, 1, 1, 1), Roughness=0.08, Normal=normal)[0]
    # From below it lets all through, or the bed would lie in shadow.
    share = nodes.add("ShaderNodeFresnel", 1.33, normal)[0]
    share = nodes.math("MULTIPLY", share, nodes.math("SUBTRACT", 1, geometry["Backfacing"]))
    water = nodes.add("ShaderNodeMixShader", share, body, hazy(nodes, mirror))[0]
    foam = nodes.ramp(nodes.math("MULTIPLY_ADD", nodes.vector("LENGTH", waves), 4, speed), 4.2, 5.8, 0, 0.8)
    falling = nodes.ramp(nodes.vector("DOT_PRODUCT", geometry["True Normal"], (0, 0, 1)), 0.7, 0.93, 0.9, 0)
    foam = nodes.math("MAXIMUM", foam, nodes.math("MULTIPLY", falling, nodes.ramp(speed, 0.5, 1.5)))
    return nodes.add("ShaderNodeMixShader", foam, water, hazy(nodes, nodes.surface((0.7, 0.74, 0.75))))[0]


def backdrop_material(part):
    nodes = Nodes.material(part.name)
    colour = nodes.texture(images_of(part)[0], extension="EXTEND")
    if part.name.startswith("Sea"):
        return nodes.result(rippled(nodes, hazy(nodes, nodes.surface(colour)), (0, 0, 0)))
    geometry, size = nodes.add("ShaderNodeNewGeometry"), max(LEVEL["ground"]["extent"])
    grain = nodes.signed(nodes.noise(geometry["Position"], size / 40, 5, 0.7, "Color"))
    normal = nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", grain, (1.5, 1.5, 0), geometry["Normal"]))
    return nodes.result(hazy(nodes, nodes.surface(nodes.vector("SCALE", colour, Scale=0.8), normal)))


# Plants and rocks


def add_instances(entry, files, camera):
    """One object for all of a model's points, which takes the finer levels of detail near the camera."""
    meshes = sorted(imported(entry["file"]), key=lambda item: item.name)
    models, material = bpy.data.collections.new(entry["name"] + " models"), model_material(entry, meshes[0])
    models.use_fake_user = True
    for item in meshes:
        COLLECTION.objects.unlink(item)
        models.objects.link(item)
        item.active_material = material

    rows = [line.split(",") for file in files for line in (FOLDER / file).read_text().splitlines()[1:]]
    values, points = np.array(rows, float).reshape(-1, 5), bpy.data.meshes.new(entry["name"])
    points.vertices.add(len(values))
    points.vertices.foreach_set("co", values[:, :3].ravel())
    variants = np.rint(10 * values[:, 3]) % entry["variants"]
    for name, column in {"turn": np.radians(values[:, 3]), "size": values[:, 4], "variant": variants}.items():
        points.attributes.new(name, "FLOAT", "POINT").data.foreach_set("value", column.astype(np.float32))

    nodes = Nodes.group(entry["name"] + " instances", "Geometry", {"Points": "Geometry"}, {"Geometry": "Geometry"})
    turn, size, variant = (
        nodes.add("GeometryNodeInputNamedAttribute", name)[0] for name in ("turn", "size", "variant")
    )
    away = nodes.vector("DISTANCE", nodes.add("GeometryNodeInputPosition")[0], nodes.location(camera))
    # Instances cost a render nothing, so only the viewport gets the coarser levels.
    away = nodes.math("MULTIPLY", away, nodes.add("GeometryNodeIsViewport")[0])
    index = nodes.math("MULTIPLY", variant, len(entry["ranges"]))
    for far in entry["ranges"][:-1]:
        index = nodes.math("ADD", index, nodes.math("GREATER_THAN", away, far))
    shapes = nodes.add("GeometryNodeCollectionInfo", models, True, True)[0]
    settings = {"Instance": shapes, "Pick Instance": True, "Instance Index": index, "Scale": size}
    rotation = nodes.add("ShaderNodeCombineXYZ", Z=turn)[0]
    instances = nodes.add("GeometryNodeInstanceOnPoints", nodes.given["Points"], Rotation=rotation, **settings)
    with_nodes(entry["name"], nodes.result(instances[0]), points)


def model_material(entry, model):
    nodes, (atlas, *bumps) = Nodes.material(entry["name"]), images_of(model)
    picture = nodes.add("ShaderNodeTexImage", image=atlas, extension="EXTEND")
    # The vertices' colours stand for shade within the crown, much of which Cycles finds by itself.
    shade = nodes.add("ShaderNodeGamma", nodes.add("ShaderNodeVertexColor")[0], 0.55)[0]
    own = nodes.mix(nodes.add("ShaderNodeObjectInfo")["Random"], (0.95, 1.0, 1.0), (1.4, 1.3, 1.1))
    colour = nodes.vector(
        "MULTIPLY", nodes.vector("MULTIPLY", picture[0], shade), own if entry["cutoff"] else (1, 1, 1)
    )
    if not entry["cutoff"]:
        normal = nodes.add("ShaderNodeNormalMap", Color=nodes.texture(bumps[0]))[0] if bumps else None
        return nodes.result(hazy(nodes, nodes.surface(colour, normal)))
    solid = nodes.math("GREATER_THAN", picture["Alpha"], entry["cutoff"])
    return nodes.result(
        nodes.add(
            "ShaderNodeMixShader", solid, nodes.add("ShaderNodeBsdfTransparent")[0], hazy(nodes, leaf(nodes, colour))
        )[0]
    )


def leaf(nodes, colour):
    """Some light shines through it."""
    through = nodes.add("ShaderNodeBsdfTranslucent", nodes.vector("MULTIPLY", colour, (0.85, 0.85, 0.5)))[0]
    return nodes.add("ShaderNodeAddShader", nodes.surface(colour), through)[0]


def tuft_of_grass(blades=26):
    """A unit across and high. Each blade is a bent strip of two faces."""
    random = np.random.default_rng(0)
    turn, lean, tall = random.uniform((0, 0.1, 0.4), (2 * math.pi, 0.7, 1), (blades, 3)).T[:, :, None]
    out, side = (np.hstack([np.cos(angle), np.sin(angle), 0 * angle]) for angle in (turn, turn + math.pi / 2))
    root = random.uniform(-0.5, 0.5, (blades, 3)) * (1, 1, 0)
    bend, tip = root + tall * (0.3 * lean * out + (0, 0, 0.6)), root + tall * (lean * out + (0, 0, 1))
    corners = np.stack([root - 0.018 * side, root + 0.018 * side, bend + 0.014 * side, bend - 0.014 * side, tip], 1)
    faces = [[5 * blade + at for at in face] for blade in range(blades) for face in ((0, 1, 2, 3), (3, 2, 4))]
    mesh, nodes = bpy.data.meshes.new("Tuft"), Nodes.material("Tuft")
    mesh.from_pydata(corners.reshape(-1, 3).tolist(), [], faces)
    colour = nodes.add("ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name="colour")["Vector"]
    own = nodes.mix(nodes.add("ShaderNodeObjectInfo")["Random"], (0.6, 0.75, 0.6), (1.15, 1.05, 0.95))
    mesh.materials.append(nodes.result(leaf(nodes, nodes.vector("MULTIPLY", colour, own))))
    return bpy.data.objects.new("Tuft", mesh)


def grass_geometry(tile, tuft, camera):
    """Tufts on the turf around the camera, on a lattice that stays put as it moves."""
    nodes = Nodes.group("Grass", "Geometry", {}, {"Geometry": "Geometry"})
    joined, eye, place = (
        nodes.add("GeometryNodeJoinGeometry"),
        nodes.location(camera),
        nodes.add("GeometryNodeInputPosition")[0],
    )
    uv, turf, away = on_map(nodes, tile, place), 0, nodes.vector("DISTANCE", place, eye)
    for entry, file in zip(LEVEL["materials"], tile["weights"], strict=True):
        if share := {"turf": 1, "mud": 0.8, "shrubs": 0.5, "litter": 0.5}.get(entry["pattern"]):
            turf = nodes.math("MULTIPLY_ADD", nodes.map(file, uv, extension="CLIP"), share, turf)
    if tile["water"]:
        turf = nodes.math("MULTIPLY_ADD", water_depth(nodes, tile, uv), -30, turf)
    shape = nodes.add("GeometryNodeObjectInfo", tuft, True)["Geometry"]
    for spacing, reach in GRASS_RINGS:
        cells = 2 * round(reach / spacing)
        grid = nodes.add("GeometryNodeMeshGrid", cells * spacing, cells * spacing, cells + 1, cells + 1)[0]
        spot = nodes.vector("ADD", place, nodes.vector("SNAP", eye, (spacing, spacing, 0)))
        cell = nodes.vector("FLOOR", nodes.vector("MULTIPLY_ADD", spot, (1 / spacing, 1 / spacing, 0), (0.5, 0.5, 0)))
        spot = nodes.vector(
            "MULTIPLY_ADD", nodes.add("ShaderNodeTexWhiteNoise", cell)["Color"], (spacing, spacing, 0), spot
        )
        points = nodes.add("GeometryNodeSetPosition", grid, Position=on_ground(nodes, tile, spot))[0]
        lots = nodes.add(
            "ShaderNodeSeparateXYZ",
            nodes.add("ShaderNodeTexWhiteNoise", nodes.vector("SNAP", place, (0.05, 0.05, 0)))["Color"],
        )
        wanted = nodes.math("MULTIPLY", nodes.ramp(turf, 0.35, 0.9), nodes.ramp(away, 0.5 * reach, reach, 1, 0))
        tall = nodes.math(
            "MULTIPLY",
            nodes.ramp(nodes.noise(place, 4, 2, 0.6), 0.3, 0.7, 0.12, 0.3),
            nodes.ramp(lots[2], 0, 1, 0.6, 1.4),
        )
        settings = {
            "Selection": nodes.math("LESS_THAN", lots[0], wanted),
            "Rotation": nodes.vector("MULTIPLY", lots[1], (0, 0, 2 * math.pi)),
            "Scale": nodes.add("ShaderNodeCombineXYZ", 1.8 * spacing, 1.8 * spacing, tall)[0],
        }
        nodes.tree.links.new(
            nodes.add("GeometryNodeInstanceOnPoints", points, Instance=shape, **settings)[0], joined[0].node.inputs[0]
        )
    colour = nodes.map(tile["colour"], uv, True)
    kind = {"data_type": "FLOAT_VECTOR", "domain": "INSTANCE"}
    return nodes.result(nodes.add("GeometryNodeStoreNamedAttribute", joined[0], Name="colour", Value=colour, **kind)[0])


# Air, light and the camera


def panorama(nodes, direction):
    """It has the north in its middle, where Blender has the east."""
    turned = nodes.add("ShaderNodeVectorRotate", direction, Angle=-math.pi / 2, rotation_type="Z_AXIS")[0]
    return nodes.add("ShaderNodeTexEnvironment", turned, image=image(LEVEL["sky"]["ambient"], True))[0]


def haze_group():
    """Distant surfaces fade to the sky's colour at the horizon, sooner in the valleys. A volume would be far slower."""
    nodes, ground = Nodes.group("Haze", "Shader", {"Shader": "Shader"}, {"Shader": "Shader"}), LEVEL["ground"]
    geometry, ray = nodes.add("ShaderNodeNewGeometry"), nodes.add("ShaderNodeLightPath")
    away, size = nodes.add("ShaderNodeCameraData")["View Distance"], max(ground["extent"])
    halfway = nodes.vector("MULTIPLY_ADD", geometry["Incoming"], nodes.math("DIVIDE", away, 2), geometry["Position"])
    height = nodes.vector("DOT_PRODUCT", halfway, (0, 0, 1))
    low, high = ground["min_elevation"], ground["max_elevation"]
    density = nodes.ramp(height, low, max(high, low + 0.1 * size), 1.3, 0.5)
    if LEVEL["backdrop"]["open_sea"]:
        # It keeps its horizon.
        away = nodes.math("MULTIPLY_ADD", away, 0.08, nodes.math("SMOOTH_MIN", away, 1.2 * size, 1.2 * size))
    density = nodes.math("MULTIPLY", density, nodes.ramp(away, 0, 1.7 * size, 0.22, 1.3))
    depth = nodes.math("MULTIPLY", nodes.math("MULTIPLY", away, density), -LEVEL["sky"]["haze"])
    share = nodes.math("SUBTRACT", 1, nodes.math("EXPONENT", depth))
    glow = panorama(nodes, nodes.vector("MULTIPLY_ADD", geometry["Incoming"], (-1, -1, 0), (0, 0, -0.01)))
    # Thin air scatters mostly blue.
    glow = nodes.add(
        "ShaderNodeEmission", nodes.vector("MULTIPLY", glow, nodes.mix(share, (0.62, 0.92, 1.4), (1, 1, 1)))
    )[0]
    seen = nodes.math("MULTIPLY", share, ray["Is Camera Ray"])
    return nodes.result(nodes.add("ShaderNodeMixShader", seen, nodes.given["Shader"], glow)[0])


def hazy(nodes, shader):
    """Only for what is opaque: a ray that goes on gathers its haze where it ends."""
    # Or Cycles would sample every triangle of the land as a lamp.
    nodes.owner.cycles.emission_sampling = "NONE"
    return nodes.add("ShaderNodeGroup", shader, node_tree=HAZE)[0]


def add_camera_and_sky(scene):
    view, sun = LEVEL["camera"], LEVEL["sun"]
    scene.camera = linked("Camera", bpy.data.cameras.new("Camera"))
    scene.camera.location = view["position"]
    scene.camera.rotation_euler = (
        (Vector(view["position"]) - Vector(view["look_at"])).to_track_quat("Z", "Y").to_euler()
    )
    lens = scene.camera.data
    lens.sensor_fit, lens.clip_start, lens.clip_end = "VERTICAL", 0.2, view["far"]
    lens.angle_y = math.radians(view["field_of_view"])

    lamp = linked("Sun", bpy.data.lights.new("Sun", "SUN"))
    lamp.rotation_euler = Vector(sun["direction"]).to_track_quat("Z", "Y").to_euler()
    lamp.data.color, lamp.data.energy, lamp.data.angle = sun["colour"], math.pi * sun["strength"], math.radians(0.7)

    scene.world = bpy.data.worlds.new("Sky")
    nodes = Nodes.emptied(scene.world)
    sky, ray = panorama(nodes, nodes.add("ShaderNodeTexCoord")["Generated"]), nodes.add("ShaderNodeLightPath")
    fill = nodes.mix(nodes.math("MAXIMUM", ray["Is Camera Ray"], ray["Is Glossy Ray"]), SKY_FILL, (1, 1, 1))
    nodes.add("ShaderNodeOutputWorld", nodes.add("ShaderNodeBackground", nodes.vector("MULTIPLY", sky, fill))[0])
    nodes.arrange()


def set_up_rendering(scene):
    scene.render.engine = "CYCLES"
    cycles, view = scene.cycles, scene.view_settings
    cycles.samples, cycles.use_denoising = 64, True
    cycles.diffuse_bounces, cycles.transmission_bounces = 2, 2
    cycles.caustics_reflective = cycles.caustics_refractive = False
    # A ray may pass the clear parts of many leaves.
    cycles.transparent_max_bounces = 128
    view.view_transform, view.look, view.exposure = "Standard", "None", math.log2(LEVEL["sky"]["exposure"])
    # The picture's tone curve, from 0 to white.
    white, view.use_curve_mapping = 2.9, True
    view.curve_mapping.white_level = (white, white, white)
    curve = view.curve_mapping.curves[3].points
    while len(curve) > 2:
        curve.remove(curve[1])
    for light in (0.03, 0.08, 0.16, 0.3, 0.5, 0.9, 1.6):
        curve.new(light / white, light * (light + 0.04) / (light * (0.84 * light + 0.47) + 0.054))
    view.curve_mapping.update()
    for space in (area.spaces[0] for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        space.clip_start, space.clip_end = 1, LEVEL["camera"]["far"]
        space.shading.type, space.region_3d.view_perspective = "MATERIAL", "CAMERA"
        space.shading.use_scene_lights = space.shading.use_scene_world = True


# Files, objects and nodes


def image(file, is_colour=False):
    path = str(FOLDER / file)
    if path not in IMAGES:
        IMAGES[path] = bpy.data.images.load(path)
        IMAGES[path].colorspace_settings.is_data = not is_colour
    return IMAGES[path]


IMAGES = {}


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


class Nodes:
    """Builds a tree of nodes. An input is a value, or another node's output."""

    def __init__(self, tree, owner=None):
        self.tree, self.owner = tree, owner

    @classmethod
    def group(cls, name, kind, inputs, outputs):
        nodes = cls(bpy.data.node_groups.new(name, f"{kind}NodeTree"))
        for way, sockets in (("INPUT", inputs), ("OUTPUT", outputs)):
            for label, socket in sockets.items():
                nodes.tree.interface.new_socket(label, in_out=way, socket_type=f"NodeSocket{socket}")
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

    def result(self, socket):
        self.add("ShaderNodeOutputMaterial" if self.owner else "NodeGroupOutput", socket)
        self.arrange()
        return self.owner or self.tree

    def add(self, kind, *inputs, **settings):
        """Keywords in lower case are the node's properties, and the others name inputs. Returns its outputs."""
        node = self.tree.nodes.new(kind)
        named = {key: settings.pop(key) for key in list(settings) if not key.islower()}
        for key, value in settings.items():
            setattr(node, key, value)
        for key, value in (*enumerate(inputs), *named.items()):
            socket = node.inputs[key]
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, socket)
            elif value is not None:
                socket.default_value = (*value, 1)[:4] if socket.type == "RGBA" else value
        return node.outputs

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
        return self.add("ShaderNodeMath", *inputs, operation=operation)[0]

    def vector(self, operation, *inputs, **named):
        outputs = self.add("ShaderNodeVectorMath", *inputs, operation=operation, **named)
        return outputs["Value" if operation in ("DOT_PRODUCT", "LENGTH", "DISTANCE") else "Vector"]

    def mix(self, share, first, second):
        return self.vector("ADD", first, self.vector("SCALE", self.vector("SUBTRACT", second, first), Scale=share))

    def ramp(self, value, start, end, low=0, high=1):
        return self.add("ShaderNodeMapRange", value, start, end, low, high)[0]

    def signed(self, colour):
        return self.vector("MULTIPLY_ADD", colour, (2, 2, 2), (-1, -1, -1))

    def noise(self, place, metres, octaves, roughness, output=0):
        return self.add("ShaderNodeTexNoise", place, Scale=1 / metres, Detail=octaves, Roughness=roughness)[output]

    def texture(self, picture, uv=None, **settings):
        if self.tree.type == "GEOMETRY":
            return self.add("GeometryNodeImageTexture", picture, uv, **settings)[0]
        return self.add("ShaderNodeTexImage", uv, image=picture, **settings)[0]

    def map(self, file, uv, is_colour=False, extension="EXTEND"):
        return self.texture(image(file, is_colour), uv, extension=extension)

    def surface(self, colour, normal=None, roughness=1):
        """Not the Principled shader, of which Cycles can blend only five."""
        matt = self.add("ShaderNodeBsdfDiffuse", colour, Normal=normal)[0]
        if roughness > 0.7:
            return matt
        sheen = self.add("ShaderNodeBsdfAnisotropic", Roughness=roughness, Normal=normal)[0]
        return self.add("ShaderNodeMixShader", 0.05, matt, sheen)[0]

    def location(self, item):
        return self.add("GeometryNodeObjectInfo", item)["Location"]


if __name__ == "__main__":
    main()
