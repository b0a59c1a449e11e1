def command() -> None:
    """Print the JSON Schema of a scene, for editors."""
    import json

    from terrain._scene.files.schema import scene_schema

    print(json.dumps(scene_schema(), indent=1))
