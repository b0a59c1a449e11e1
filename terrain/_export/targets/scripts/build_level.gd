# Builds the level that a level.json describes, under this node. It needs the add-on Terrain3D.
# Attach it to a Node3D, choose the Level File, and tick Build. Building again replaces the level.
@tool
extends Node3D

const LEVELS := "res://levels"
# Metres to the camera's far plane, at most.
const FURTHEST := 100000.0
const LEAVES := """
shader_type spatial;
render_mode cull_disabled, specular_disabled;
uniform sampler2D atlas : source_color, filter_linear_mipmap, repeat_disable;
uniform float cutoff;

void fragment() {
	vec4 leaf = texture(atlas, UV);
	ALBEDO = leaf.rgb * COLOR.rgb;
	ALPHA = leaf.a;
	ALPHA_SCISSOR_THRESHOLD = cutoff;
	BACKLIGHT = vec3(0.15);
	// The normals point out of the crown, on both sides of a leaf.
	NORMAL = FRONT_FACING ? NORMAL : -NORMAL;
}
"""
const WATER := """
shader_type spatial;
uniform sampler2D depth_map : hint_default_white, repeat_disable;
uniform sampler2D flow_map : hint_normal, filter_linear, repeat_disable;
uniform sampler2D ripples : hint_normal, filter_linear_mipmap;
uniform vec2 depth_range;
uniform vec3 shallows;
uniform vec3 deeps;
varying vec2 place;

void vertex() {
	place = VERTEX.xz / 12.0;
}

void fragment() {
	float depth = mix(depth_range.x, depth_range.y, texture(depth_map, UV).r);
	vec2 flow = (2.0 * texture(flow_map, UV).rg - 1.0) * vec2(0.3, -0.3);
	// Two copies of the ripples drift downstream, and each fades out before it starts again.
	float phase = fract(0.5 * TIME);
	vec2 first = texture(ripples, place - flow * phase).xy;
	vec2 second = texture(ripples, place - flow * fract(phase + 0.5) + 0.37).xy;
	vec2 tilt = 0.5 * (mix(first, second, abs(2.0 * phase - 1.0)) - 0.5);
	NORMAL = normalize((VIEW_MATRIX * vec4(tilt.x, 1.0, tilt.y, 0.0)).xyz);
	ALBEDO = mix(deeps, shallows, exp(-depth / 5.0));
	ALPHA = 1.0 - 0.55 * exp(-depth);
	ROUGHNESS = 0.08;
}
"""

@export_global_file("*.json") var level_file: String
@export var build: bool = false:
	set = _build

var _level: Dictionary
var _folder: String
var _root: Node3D


func _build(pressed: bool) -> void:
	if not pressed or not is_inside_tree():
		return
	var parsed: Variant = JSON.parse_string(FileAccess.get_file_as_string(level_file))
	if not parsed is Dictionary or parsed.get("target", "") != "godot":
		push_error("Choose the level.json of a folder that was written with --target godot.")
		return
	_level = parsed
	_folder = LEVELS.path_join(str(_level["name"]).validate_filename())
	_clear()
	_root = Node3D.new()
	_add(_root, "Level", self)
	var terrain := _add_ground()
	_add_materials(terrain)
	_add_models(terrain)
	terrain.data.save_directory(_folder)
	_saved(terrain.assets, "assets.tres")
	_add_water_and_backdrop()
	_add_sky()
	_add_sun()
	_add_camera()
	print("The level is built. Save the scene to keep it.")


func _clear() -> void:
	var old := get_node_or_null("Level")
	if old:
		remove_child(old)
		old.queue_free()
	DirAccess.make_dir_recursive_absolute(_folder)
	for file in DirAccess.get_files_at(_folder):
		if file.match("terrain3d*.res"):
			DirAccess.remove_absolute(_folder.path_join(file))


# ---- The ground


func _add_ground() -> Terrain3D:
	var terrain := Terrain3D.new()
	_add(terrain, "Ground", _root)
	terrain.data_directory = _folder
	terrain.material.world_background = Terrain3DMaterial.NONE
	terrain.change_region_size(int(_level["ground"]["region_size"]))
	# Only at a spacing of 1 do all versions of Terrain3D agree on what a position means.
	for tile: Dictionary in _level["tiles"]:
		var images: Array[Image] = []
		for key: String in ["heights", "control", "tint"]:
			images.append(_image(tile[key]))
		terrain.data.import_images(images, _vector(tile["position"]), 0.0, _level["unit"])
	terrain.vertex_spacing = _level["ground"]["vertex_spacing"]
	return terrain


func _add_materials(terrain: Terrain3D) -> void:
	var gain: float = _level["ground"]["tint_gain"]
	for id: int in _level["materials"].size():
		var entry: Dictionary = _level["materials"][id]
		var asset := Terrain3DTextureAsset.new()
		asset.name = entry["name"]
		asset.albedo_texture = _packed(entry["colour"], entry["height"])
		asset.normal_texture = _packed(entry["normal"], entry["roughness"])
		asset.albedo_color = Color(gain, gain, gain)
		asset.normal_depth = 1.0
		asset.uv_scale = 1.0 / (entry["tile"] * _level["unit"])
		terrain.assets.set_texture(id, asset)
	terrain.material.show_checkered = false


# ---- Plants and rocks


func _add_models(terrain: Terrain3D) -> void:
	for id: int in _level["models"].size():
		var entry: Dictionary = _level["models"][id]
		var asset := Terrain3DMeshAsset.new()
		asset.name = entry["name"]
		asset.scene_file = _levels_of_detail(entry)
		for lod: int in entry["ranges"].size():
			asset.set_lod_range(lod, entry["ranges"][lod] * _level["unit"])
		terrain.assets.set_mesh_asset(id, asset)
		for tile: Dictionary in _level["tiles"]:
			terrain.instancer.add_transforms(id, _transforms(tile["points"][id]))


# Of the first variant only: Terrain3D draws every asset apart, in each cell of 32 samples.
func _levels_of_detail(entry: Dictionary) -> PackedScene:
	var meshes := _meshes(entry["file"])
	var material: Material = meshes[0].surface_get_material(0)
	if entry["cutoff"] > 0:
		var settings := {"atlas": material.get("albedo_texture"), "cutoff": entry["cutoff"]}
		material = _shaded(LEAVES, settings)
	material = _saved(material, entry["name"] + "_material.res")
	var model := Node3D.new()
	for lod: int in entry["ranges"].size():
		var node := MeshInstance3D.new()
		node.name = "LOD%d" % lod
		node.mesh = meshes[lod]
		node.mesh.surface_set_material(0, material)
		model.add_child(node)
		node.owner = model
	var scene := PackedScene.new()
	scene.pack(model)
	model.free()
	return _saved(scene, entry["name"] + ".scn")


func _transforms(file: String) -> Array[Transform3D]:
	var transforms: Array[Transform3D] = []
	for line in FileAccess.get_file_as_string(_path(file)).split("\n", false).slice(1):
		# x, y, z, rotation and scale.
		var values := line.split_floats(",")
		var turned := Basis(Vector3.UP, deg_to_rad(values[3])).scaled(Vector3.ONE * values[4])
		transforms.append(Transform3D(turned, Vector3(values[0], values[1], values[2])))
	return transforms


# ---- Water, air, light and the camera


func _add_water_and_backdrop() -> void:
	var ripples := NoiseTexture2D.new()
	ripples.noise = FastNoiseLite.new()
	ripples.seamless = true
	ripples.as_normal_map = true
	var water: Dictionary = _level["water"]
	var settings := {
		"ripples": ripples,
		"shallows": _vector(water["shallows"]),
		"deeps": _vector(water["deeps"]),
		"depth_range": Vector2(water["depth_range"][0], water["depth_range"][1]),
	}
	var beyond := _meshes(_level["backdrop"]["file"])
	_place(beyond[0], "Backdrop")
	if beyond.size() > 1:
		beyond[1].surface_set_material(0, _shaded(WATER, settings))
		_place(beyond[1], "Sea")
	for tile: Dictionary in _level["tiles"]:
		if tile["water"] == "":
			continue
		settings["depth_map"] = _texture(_image(tile["water_depth"]))
		settings["flow_map"] = _texture(_image(tile["water_flow"]))
		for mesh in _meshes(tile["water"]):
			mesh.surface_set_material(0, _shaded(WATER, settings))
			_place(mesh, "Water" + tile["suffix"])


func _add_sky() -> void:
	var sky: Dictionary = _level["sky"]
	var panorama := PanoramaSkyMaterial.new()
	panorama.panorama = _saved(ImageTexture.create_from_image(_image(sky["ambient"])), "sky.res")
	var environment := Environment.new()
	environment.background_mode = Environment.BG_SKY
	environment.sky = Sky.new()
	environment.sky.sky_material = panorama
	# The panorama has the north in its middle, and Godot at its edge.
	environment.sky_rotation = Vector3(0, PI, 0)
	environment.tonemap_mode = Environment.TONE_MAPPER_FILMIC
	environment.tonemap_exposure = sky["exposure"]
	environment.fog_enabled = sky["haze"] > 0
	environment.fog_density = sky["haze"] / _level["unit"]
	environment.fog_light_color = _colour(sky["haze_colour"])
	environment.fog_sky_affect = 0.0
	var world := WorldEnvironment.new()
	world.environment = environment
	_add(world, "Sky", _root)


func _add_sun() -> void:
	var sun := DirectionalLight3D.new()
	sun.light_color = _colour(_level["sun"]["colour"])
	sun.light_energy = _level["sun"]["strength"]
	sun.shadow_enabled = true
	sun.directional_shadow_max_distance = _level["ground"]["extent"].max() * _level["unit"]
	sun.basis = _facing(-_vector(_level["sun"]["direction"]))
	_add(sun, "Sun", _root)


func _add_camera() -> void:
	var camera := Camera3D.new()
	camera.position = _vector(_level["camera"]["position"])
	camera.basis = _facing(_vector(_level["camera"]["look_at"]) - camera.position)
	camera.fov = _level["camera"]["field_of_view"]
	camera.near = 0.3
	camera.far = minf(_level["camera"]["far"] * _level["unit"], FURTHEST)
	_add(camera, "Camera", _root)


# ---- Nodes, resources and files


func _add(node: Node, label: String, parent: Node) -> void:
	node.name = label
	parent.add_child(node)
	node.owner = owner if owner else self


func _place(mesh: ArrayMesh, label: String) -> void:
	var node := MeshInstance3D.new()
	node.mesh = _saved(mesh, label.to_lower() + ".res")
	node.position = _vector(_level["origin"])
	node.scale = Vector3.ONE * _level["unit"]
	node.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_OFF
	_add(node, label, _root)


func _meshes(file: String) -> Array[ArrayMesh]:
	var state := GLTFState.new()
	state.set_handle_binary_image(GLTFState.HANDLE_BINARY_EMBED_AS_UNCOMPRESSED)
	GLTFDocument.new().append_from_file(_path(file), state)
	for material: BaseMaterial3D in state.get_materials():
		material.texture_filter = BaseMaterial3D.TEXTURE_FILTER_LINEAR_WITH_MIPMAPS
		if material.albedo_texture:
			material.albedo_texture = _texture(material.albedo_texture.get_image())
		if material.normal_texture:
			material.normal_texture = _texture(material.normal_texture.get_image())
	var meshes: Array[ArrayMesh] = []
	for found in state.get_meshes():
		meshes.append(found.mesh.get_mesh())
	return meshes


# Terrain3D wants the height in the colour's alpha, and the roughness in the normal's.
func _packed(file: String, alpha_file: String) -> Texture2D:
	var image := _image(file)
	var alpha_image := _image(alpha_file)
	image.convert(Image.FORMAT_RGBA8)
	alpha_image.convert(Image.FORMAT_L8)
	var data := image.get_data()
	var alpha := alpha_image.get_data()
	for index in alpha.size():
		data[4 * index + 3] = alpha[index]
	image.set_data(image.get_width(), image.get_height(), false, Image.FORMAT_RGBA8, data)
	return _saved(_texture(image), file.get_file().get_basename() + ".res")


func _shaded(code: String, settings: Dictionary) -> ShaderMaterial:
	var material := ShaderMaterial.new()
	material.shader = Shader.new()
	material.shader.code = code
	for key: String in settings:
		material.set_shader_parameter(key, settings[key])
	return material


func _saved(resource: Resource, file: String) -> Variant:
	var path := _folder.path_join(file.validate_filename())
	resource.take_over_path(path)
	ResourceSaver.save(resource, path, ResourceSaver.FLAG_COMPRESS)
	return resource


func _texture(image: Image) -> ImageTexture:
	image.generate_mipmaps()
	return ImageTexture.create_from_image(image)


func _image(file: String) -> Image:
	return Image.load_from_file(_path(file))


func _path(file: String) -> String:
	return level_file.get_base_dir().path_join(file)


func _facing(way: Vector3) -> Basis:
	return Basis.looking_at(way, Vector3.UP if absf(way.normalized().y) < 0.9999 else Vector3.FORWARD)


func _vector(values: Array) -> Vector3:
	return Vector3(values[0], values[1], values[2])


func _colour(linear: Array) -> Color:
	return Color(linear[0], linear[1], linear[2]).linear_to_srgb()
