# Puts the points of a CSV file in a Terrain3D's instancer, in place of those that the mesh had.
# See import.txt.
@tool
extends Node

const FURTHEST := 100000.0

@export var terrain: Terrain3D
@export_global_file("*.csv") var points: String
@export var mesh_id: int = 0
## Turn this off for a second tile.
@export var replace: bool = true
@export var place: bool = false : set = _place


func _place(pressed: bool) -> void:
	if not pressed:
		return
	var file := FileAccess.open(points, FileAccess.READ)
	var transforms: Array[Transform3D] = []
	file.get_line()
	while not file.eof_reached():
		var values := file.get_line().split_floats(",", false)
		if values.size() == 5:
			var turned := Basis(Vector3.UP, deg_to_rad(values[3])).scaled(Vector3.ONE * values[4])
			transforms.append(Transform3D(turned, Vector3(values[0], values[1], values[2])))
	if replace:
		terrain.instancer.clear_by_mesh(mesh_id)
	terrain.instancer.add_transforms(mesh_id, transforms)
	# Terrain3D's own ranges would hide a tree beyond 128 m.
	var asset := terrain.assets.get_mesh_asset(mesh_id)
	asset.set_lod_range(asset.last_lod, FURTHEST)
