"""Draw the picture of docs/engines.md: `valley` by Terrain, and by Cycles.

It calls `blender`. To use the package bpy instead, give the Python that has it as an argument.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from panels import codes, save

import terrain

WIDTH, HEIGHT = 720, 405
SAMPLES = 16
RENDER = f"""
import runpy
from pathlib import Path

import bpy

runpy.run_path(str(Path(__file__).with_name("open.py")), run_name="__main__")
scene = bpy.context.scene
scene.render.resolution_x, scene.render.resolution_y, scene.cycles.samples = {WIDTH}, {HEIGHT}, {SAMPLES}
scene.cycles.filter_width, scene.cycles.denoising_prefilter = 1.1, "FAST"
scene.render.filepath = str(Path(__file__).with_name("cycles.png"))
bpy.ops.render.render(write_still=True)
"""

if __name__ == "__main__":
    land = terrain.build("valley")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        land.export(folder, target="blender")
        ours = land.render(resolution=(WIDTH, HEIGHT))
        (folder / "render.py").write_text(RENDER, "utf-8")
        subprocess.run([*(sys.argv[1:] or ["blender", "--background", "--python"]), folder / "render.py"], check=True)
        save("blender", {"terrain render": ours, "Blender": codes(folder / "cycles.png")}, width=2 * WIDTH)
