"""Builds the level that level.json describes, in Unreal Editor 5.5 or later. Running it again replaces the level.

Python cannot create a Landscape, so import the heights first, as import.txt says. Then choose
Tools > Execute Python Script and this file, which must stay beside level.json.
"""

import csv
import json
import math
import re
from functools import cache
from pathlib import Path

import unreal

FOLDER = Path(__file__).resolve().parent
LEVEL = json.loads((FOLDER / "level.json").read_text("utf-8"))
NAME = re.sub(r"\W", "_", LEVEL["name"])
CONTENT = f"/Game/Levels/{NAME}"
TAG = unreal.Name(f"Level_{NAME}")
CENTIMETRES = LEVEL["unit"]
SKY_RADIUS = LEVEL["camera"]["far"] * CENTIMETRES
CRAGS = 9
"""A cliff's texture is laid over it a second time, this many times as large."""

Compression, Sampler = unreal.TextureCompressionSettings, unreal.MaterialSamplerType
Property = unreal.MaterialProperty
TEXTURE_KINDS = {
    "colour": (Compression.TC_DEFAULT, Sampler.SAMPLERTYPE_COLOR),
    "normal": (Compression.TC_NORMALMAP, Sampler.SAMPLERTYPE_NORMAL),
    "grey": (Compression.TC_GRAYSCALE, Sampler.SAMPLERTYPE_LINEAR_GRAYSCALE),
    "values": (Compression.TC_VECTOR_DISPLACEMENTMAP, Sampler.SAMPLERTYPE_LINEAR_COLOR),
    "sky": (Compression.TC_HDR, Sampler.SAMPLERTYPE_LINEAR_COLOR),
}
PROJECTIONS = (
    ("P.xy", "float3(T.xy, 0)"),
    ("P.yz * float2(1, -1)", "float3(0, T.x, -T.y)"),
    ("P.xz * float2(1, -1)", "float3(T.x, 0, -T.y)"),
)
"""From above, the east and the south: the image's place for a position P, and the world's tilt for its normal T."""
RIPPLES = """
    float2 tilt = 0;
    // Two copies drift downstream with the flow F, and each fades out before it starts again.
    for (int copy = 0; copy < 2; copy++) {
        float phase = frac(0.5 * (T + copy));
        float2 p = P.xy / 100 - 6 * phase * (F.xy - 0.5) + 17 * copy;
        for (int wave = 0; wave < 6; wave++) {
            float2 way = float2(cos(2.4 * wave), sin(2.4 * wave));
            tilt += (1 - abs(2 * phase - 1)) * way * cos(dot(p, way) * (1.5 + wave) + T);
        }
    }
    return normalize(float3(0.02 * tilt, 1));
"""
SPHERE_RADIUS = 50
"""Centimetres, of the engine's own sphere."""

actors = unreal.get_editor_subsystem(unreal.EditorActorSubsystem)
editor = unreal.get_editor_subsystem(unreal.UnrealEditorSubsystem)
mesh_editor = unreal.get_editor_subsystem(unreal.StaticMeshEditorSubsystem)
asset_tools = unreal.AssetToolsHelpers.get_asset_tools()
editing = unreal.MaterialEditingLibrary


def main():
    clear()
    paint_landscapes()
    for number, entry in enumerate(LEVEL["models"]):
        plant(entry, [tile["points"][number] for tile in LEVEL["tiles"]])
    for tile in LEVEL["tiles"]:
        for mesh in imported_meshes(tile["water"]) if tile["water"] else ():
            place(mesh, water_material(tile), f"Water{tile['suffix']}")
    for mesh in imported_meshes(LEVEL["backdrop"]["file"]):
        is_sea = mesh.get_name().lower().endswith("sea")
        place(mesh, water_material(None) if is_sea else None, "Sea" if is_sea else "Backdrop")
    add_sky()
    add_lights()
    add_haze()
    set_exposure()
    add_camera()
    unreal.EditorAssetLibrary.save_directory(CONTENT)
    unreal.log("The level is built. Save it to keep it.")


def clear():
    actors.destroy_actors([actor for actor in actors.get_all_level_actors() if actor.actor_has_tag(TAG)])
    for foliage in assets_in(f"{CONTENT}/Foliage", unreal.FoliageType):
        unreal.InstancedFoliageActor.remove_all_instances(editor.get_editor_world(), foliage)


# The ground


def paint_landscapes():
    """Puts each Landscape in the place of the nearest tile, at its scale, and gives it its material."""
    tiles, scale = LEVEL["tiles"], unreal.Vector(*LEVEL["ground"]["scale"])
    selected = [actor for actor in actors.get_selected_level_actors() if isinstance(actor, unreal.Landscape)]
    every = [actor for actor in actors.get_all_level_actors() if isinstance(actor, unreal.Landscape)]
    landscapes = selected or (every if len(every) <= len(tiles) else [])
    if len(landscapes) != len(tiles):
        unreal.log_warning("Import the heights as import.txt says, select their Landscapes, and run this again.")
    for landscape in landscapes:
        at = landscape.get_actor_location()
        tile = min(tiles, key=lambda tile: math.dist(tile["position"][:2], (at.x, at.y)))
        actors.set_actor_transform(landscape, unreal.Transform(location=unreal.Vector(*tile["position"]), scale=scale))
        landscape.set_editor_property("landscape_material", ground_material(tile))


def ground_material(tile):
    """The weight maps blend the materials. Each is also a layer to paint with, over the maps."""
    graph = Graph(f"Ground{tile['suffix']}", tangent_space_normal=False)
    normal, on_map, entries = graph.node("VertexNormalWS"), graph.on_map(tile), LEVEL["materials"]
    sides = graph.code("float3 w = pow(abs(N.zxy), 6); return w / (w.x + w.y + w.z);", 3, N=normal)
    painted = [graph.node("LandscapeLayerSample", parameter_name=entry["name"]) for entry in entries]
    unpainted = graph.code("return saturate(1 - A);", 1, A=graph.total(painted, 1))
    colours, tilts, roughnesses = [], [], []
    for entry, file, paint in zip(entries, tile["weights"], painted, strict=True):
        mapped = graph.sample(file, "grey", on_map, repeating=False)
        weight = graph.code("return A + B.x * C;", 1, A=paint, B=mapped, C=unpainted)
        colour, tilt = projected(graph, entry, entry["tile"], sides)
        if entry["cliff"]:
            crags, crag_tilt = projected(graph, entry, CRAGS * entry["tile"], sides)
            colour = graph.code(f"return A * B / {hlsl(entry['mean_colour'])};", 3, A=colour, B=crags)
            tilt = graph.total([tilt, crag_tilt], 3)
        colours.append(graph.code("return A * W;", 3, A=colour, W=weight))
        tilts.append(graph.code("return A * W;", 3, A=tilt, W=weight))
        roughnesses.append(graph.code(f"return {hlsl(entry['mean_roughness'])} * W;", 1, W=weight))
    tint, gain = graph.sample(tile["tint"], "colour", on_map, repeating=False), hlsl(LEVEL["ground"]["tint_gain"])
    return graph.finished(
        (Property.MP_BASE_COLOR, graph.code(f"return {gain} * A * B;", 3, A=graph.total(colours, 3), B=tint)),
        (Property.MP_NORMAL, graph.code("return normalize(N + T);", 3, N=normal, T=graph.total(tilts, 3))),
        (Property.MP_ROUGHNESS, graph.total(roughnesses, 1)),
        (Property.MP_SPECULAR, graph.node("Constant", r=0.15)),
    )


def projected(graph, entry, metres, sides):
    """A material's colour, and what it adds to the normal. A cliff's is projected from the sides too."""
    colours, tilts = [], []
    for index, (place, tilt) in enumerate(PROJECTIONS if entry["cliff"] else PROJECTIONS[:1]):
        uv = graph.code(f"return {place} / {hlsl(metres * CENTIMETRES)};", 2, P=graph.position)
        share = f"S[{index}]" if entry["cliff"] else "1"
        colours.append(graph.code(f"return {share} * C;", 3, S=sides, C=graph.sample(entry["colour"], "colour", uv)))
        tilts.append(graph.code(f"return {share} * {tilt};", 3, S=sides, T=graph.sample(entry["normal"], "normal", uv)))
    return graph.total(colours, 3), graph.total(tilts, 3)


# Water


def water_material(tile):
    """Without a tile, that of the open sea."""
    graph = Graph(
        f"Water{tile['suffix']}" if tile else "Sea",
        blend_mode=unreal.BlendMode.BLEND_TRANSLUCENT,
        translucency_lighting_mode=unreal.TranslucencyLightingMode.TLM_SURFACE_PER_PIXEL_LIGHTING,
        tangent_space_normal=False,
    )
    water, depth = LEVEL["water"], graph.node("Constant", r=1.0)
    flow = graph.code("return float3(0.5, 0.5, 0);", 3)
    if tile:
        depth = graph.sample(tile["water_depth"], "grey", graph.on_map(tile), repeating=False)
        flow = graph.sample(tile["water_flow"], "values", graph.on_map(tile), repeating=False)
    low, high = map(hlsl, water["depth_range"])
    metres = graph.code(f"return lerp({low}, {high}, D.x);", 1, D=depth)
    colour = f"return lerp({hlsl(water['deeps'])}, {hlsl(water['shallows'])}, exp(-D / 5));"
    return graph.finished(
        (Property.MP_BASE_COLOR, graph.code(colour, 3, D=metres)),
        (Property.MP_OPACITY, graph.code("return 1 - 0.55 * exp(-D);", 1, D=metres)),
        (Property.MP_NORMAL, graph.code(RIPPLES, 3, P=graph.position, F=flow, T=graph.node("Time"))),
        (Property.MP_ROUGHNESS, graph.node("Constant", r=0.08)),
    )


# Plants and rocks


def plant(entry, files):
    """A Foliage Type for each variant of a model, and its instances."""
    meshes = sorted(imported_meshes(entry["file"]), key=lambda mesh: mesh.get_name())
    material, levels = model_material(entry), len(entry["ranges"])
    if len(meshes) != levels * entry["variants"]:
        raise RuntimeError(f"{entry['file']} gave {len(meshes)} meshes; turn off Combine Static Meshes in Interchange")
    for variant, found in enumerate(transforms_by_variant(files, entry["variants"])):
        near, *others = meshes[levels * variant : levels * (variant + 1)]
        for mesh in (near, *others):
            mesh.set_material(0, material)
        for level, mesh in enumerate(others, 1):
            mesh_editor.set_lod_from_static_mesh(near, level, mesh, 0, True)
        mesh_editor.set_lod_screen_sizes(near, [1.0, *(entry["height"] / far for far in entry["ranges"][:-1])])
        kind, factory = unreal.FoliageType_InstancedStaticMesh, unreal.FoliageType_InstancedStaticMeshFactory()
        foliage = created(f"{CONTENT}/Foliage", f"{entry['name']}_{variant}", kind, factory)
        foliage.set_editor_property("mesh", near)
        end = round(entry["ranges"][-1] * CENTIMETRES)
        foliage.set_editor_property("cull_distance", unreal.Int32Interval(min=end, max=end))
        if found:
            unreal.InstancedFoliageActor.add_instances(editor.get_editor_world(), foliage, found)


def transforms_by_variant(files, variants):
    """As in Terrain's picture, the tenths of a degree, counted anticlockwise, pick a point's variant."""
    transforms = [[] for _ in range(variants)]
    for file in files:
        with (FOLDER / file).open(newline="") as table:
            for row in csv.DictReader(table):
                x, y, z, yaw, size = (float(row[key]) for key in ("x", "y", "z", "rotation", "scale"))
                turn, scale = unreal.Rotator(roll=0, pitch=0, yaw=yaw), unreal.Vector(size, size, size)
                transform = unreal.Transform(location=unreal.Vector(x, y, z), rotation=turn, scale=scale)
                transforms[round(3600 - 10 * yaw) % variants].append(transform)
    return transforms


def model_material(entry):
    graph = Graph(f"Model_{entry['name']}", used_with_instanced_static_meshes=True)
    outputs = [(Property.MP_ROUGHNESS, graph.node("Constant", r=0.9))]
    outputs.append((Property.MP_SPECULAR, graph.node("Constant", r=0.1)))
    for texture in assets_in(folder_of(entry["file"]), unreal.Texture2D):
        if texture.get_editor_property("compression_settings") == Compression.TC_NORMALMAP:
            bumps = graph.node("TextureSample", texture=texture, sampler_type=Sampler.SAMPLERTYPE_NORMAL)
            outputs.append((Property.MP_NORMAL, bumps))
            continue
        atlas = graph.node("TextureSample", texture=texture, sampler_type=Sampler.SAMPLERTYPE_COLOR)
        outputs.append((Property.MP_BASE_COLOR, graph.code("return A * B;", 3, A=atlas, B=graph.node("VertexColor"))))
        if entry["cutoff"]:
            settings = {"blend_mode": unreal.BlendMode.BLEND_MASKED, "opacity_mask_clip_value": entry["cutoff"]}
            graph.material.set_editor_properties({**settings, "two_sided": True})
            editing.connect_material_property(atlas, "A", Property.MP_OPACITY_MASK)
            # The normals point out of the crown, on both sides of a leaf.
            outputs.append((Property.MP_NORMAL, graph.code("return float3(0, 0, S);", 3, S=graph.node("TwoSidedSign"))))
    return graph.finished(*outputs)


# Air, light and the camera


def add_sky():
    """A dome that shows the panorama."""
    graph = Graph("Sky", shading_model=unreal.MaterialShadingModel.MSM_UNLIT, two_sided=True)
    # V points back to the camera, and the panorama has the north in its middle.
    lookup = "return float2(0.5 + atan2(-V.x, V.y) / 6.2831853, acos(-V.z) / 3.1415927);"
    panorama = graph.sample(LEVEL["sky"]["ambient"], "sky", graph.code(lookup, 2, V=graph.node("CameraVectorWS")))
    sphere = unreal.load_asset("/Engine/BasicShapes/Sphere")
    dome = place(sphere, graph.finished((Property.MP_EMISSIVE_COLOR, panorama)), "Sky")
    dome.set_actor_scale3d(unreal.Vector(*[SKY_RADIUS / SPHERE_RADIUS] * 3))


def add_lights():
    sun = LEVEL["sun"]
    rays = unreal.MathLibrary.make_rot_from_x(unreal.Vector(*(-part for part in sun["direction"])))
    light = spawned(unreal.DirectionalLight, "Sun", rays).get_component_by_class(unreal.DirectionalLightComponent)
    light.set_mobility(unreal.ComponentMobility.MOVABLE)
    light.set_intensity(math.pi * sun["strength"])
    light.set_light_color(unreal.LinearColor(*sun["colour"], 1))
    ambient = spawned(unreal.SkyLight, "Sky light").get_component_by_class(unreal.SkyLightComponent)
    ambient.set_mobility(unreal.ComponentMobility.MOVABLE)
    ambient.set_editor_property("sky_distance_threshold", 0.6 * SKY_RADIUS)
    ambient.recapture_sky()


def add_haze():
    sky = LEVEL["sky"]
    fog = spawned(unreal.ExponentialHeightFog, "Haze").get_component_by_class(unreal.ExponentialHeightFogComponent)
    fog.set_fog_density(1000 * sky["haze"] / CENTIMETRES / math.log(2) ** 2)
    fog.set_fog_height_falloff(0.001)
    fog.set_fog_inscattering_color(unreal.LinearColor(*sky["haze_colour"], 1))
    fog.set_fog_cutoff_distance(0.6 * SKY_RADIUS)


def set_exposure():
    exposure = {
        "auto_exposure_method": unreal.AutoExposureMethod.AEM_MANUAL,
        "auto_exposure_apply_physical_camera_exposure": False,
        "auto_exposure_bias": math.log2(LEVEL["sky"]["exposure"]),
    }
    settings = unreal.PostProcessSettings()
    settings.set_editor_properties({**exposure, **{f"override_{key}": True for key in exposure}})
    spawned(unreal.PostProcessVolume, "Exposure").set_editor_properties({"unbound": True, "settings": settings})


def add_camera():
    view = LEVEL["camera"]
    position = unreal.Vector(*view["position"])
    rotation = unreal.MathLibrary.find_look_at_rotation(position, unreal.Vector(*view["look_at"]))
    camera = spawned(unreal.CameraActor, "Camera", rotation, view["position"])
    across = 2 * math.atan(16 / 9 * math.tan(math.radians(view["field_of_view"]) / 2))
    camera.get_component_by_class(unreal.CameraComponent).set_field_of_view(math.degrees(across))
    editor.set_level_viewport_camera_info(position, rotation)


# Materials


class Graph:
    """A material, emptied and built again. Only numbers go into its code."""

    def __init__(self, name, **settings):
        self.material = created(f"{CONTENT}/Materials", name, unreal.Material, unreal.MaterialFactoryNew())
        editing.delete_all_material_expressions(self.material)
        self.material.set_editor_properties(settings)
        self.position = self.node("WorldPosition")

    def node(self, kind, **settings):
        node = editing.create_material_expression(self.material, getattr(unreal, f"MaterialExpression{kind}"))
        node.set_editor_properties(settings)
        return node

    def code(self, text, size, **inputs):
        """A Custom node: HLSL that returns `size` floats, and has each input as a variable of its name."""
        pins = [unreal.CustomInput() for _ in inputs]
        for pin, name in zip(pins, inputs, strict=True):
            pin.set_editor_property("input_name", name)
        kind = getattr(unreal.CustomMaterialOutputType, f"CMOT_FLOAT{size}")
        node = self.node("Custom", code=text, output_type=kind, inputs=pins)
        for name, source in inputs.items():
            editing.connect_material_expressions(source, "", node, name)
        return node

    def total(self, nodes, size):
        inputs = {f"A{index}": node for index, node in enumerate(nodes)}
        return self.code(f"return {' + '.join(inputs)};", size, **inputs)

    def on_map(self, tile):
        """Where a point lies on a tile's images, which have a sample at each pixel's centre."""
        corner, cell = hlsl(tile["corner"][:2]), hlsl(LEVEL["ground"]["scale"][0])
        pixels = hlsl([tile["columns"], tile["rows"]])
        return self.code(f"return ((P.xy - {corner}) / {cell} + 0.5) / {pixels};", 2, P=self.position)

    def sample(self, file, kind, uv, repeating=True):
        """With a shared sampler, since a material has only 16 of its own."""
        modes = unreal.SamplerSourceMode
        source = modes.SSM_WRAP_WORLD_GROUP_SETTINGS if repeating else modes.SSM_CLAMP_WORLD_GROUP_SETTINGS
        texture = imported_texture(file, kind)
        node = self.node("TextureSample", texture=texture, sampler_type=TEXTURE_KINDS[kind][1], sampler_source=source)
        editing.connect_material_expressions(uv, "", node, "")
        return node

    def finished(self, *outputs):
        for output, node in outputs:
            editing.connect_material_property(node, "", output)
        editing.layout_material_expressions(self.material)
        editing.recompile_material(self.material)
        return self.material


def hlsl(value):
    return f"float{len(value)}({', '.join(map(hlsl, value))})" if isinstance(value, list) else f"({float(value)!r})"


# Assets and actors


@cache
def imported_texture(file, kind):
    import_file(file, f"{CONTENT}/Textures")
    texture = unreal.load_asset(f"{CONTENT}/Textures/{Path(file).stem}")
    settings = {"srgb": kind == "colour", "compression_settings": TEXTURE_KINDS[kind][0]}
    if kind == "sky":
        # Mipmaps would draw a line where the panorama's ends meet.
        settings["mip_gen_settings"] = unreal.TextureMipGenSettings.TMGS_NO_MIPMAPS
    texture.set_editor_properties({**settings, "virtual_texture_streaming": False})
    return texture


def imported_meshes(file):
    """Without Nanite, which cannot draw water, and without the hull that would enclose half the land."""
    import_file(file, folder_of(file))
    meshes = assets_in(folder_of(file), unreal.StaticMesh)
    for mesh in meshes:
        mesh_editor.set_nanite_settings(mesh, unreal.MeshNaniteSettings(enabled=False), True)
        mesh_editor.remove_collisions(mesh)
    return meshes


def import_file(file, destination):
    task = unreal.AssetImportTask()
    settings = {"filename": str(FOLDER / file), "destination_path": destination}
    task.set_editor_properties({**settings, "automated": True, "replace_existing": True})
    asset_tools.import_asset_tasks([task])
    # This waits for the import to end.
    task.get_objects()


def folder_of(file):
    return f"{CONTENT}/{Path(file).with_suffix('').as_posix()}"


def assets_in(folder, kind):
    found = map(unreal.load_asset, unreal.EditorAssetLibrary.list_assets(folder))
    return [asset for asset in found if isinstance(asset, kind)]


def created(folder, name, kind, factory):
    if unreal.EditorAssetLibrary.does_asset_exist(f"{folder}/{name}"):
        return unreal.load_asset(f"{folder}/{name}")
    return asset_tools.create_asset(name, folder, kind, factory)


def place(mesh, material, label):
    actor = spawned(unreal.StaticMeshActor, label, position=LEVEL["origin"])
    component = actor.static_mesh_component
    component.set_static_mesh(mesh)
    component.set_collision_profile_name("NoCollision")
    component.set_cast_shadow(False)
    if material:
        component.set_material(0, material)
    return actor


def spawned(kind, label, rotation=None, position=(0, 0, 0)):
    actor = actors.spawn_actor_from_class(kind, unreal.Vector(*position))
    if rotation is not None:
        actor.set_actor_rotation(rotation, False)
    actor.set_actor_label(label)
    actor.set_folder_path(NAME)
    actor.set_editor_property("tags", [TAG])
    return actor


if __name__ == "__main__":
    main()
