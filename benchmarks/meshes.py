"""Writing and simplifying a 1025² mesh. Heights are computed beforehand; textures are part of our times."""

import importlib.util
import tempfile
from functools import partial
from pathlib import Path

import pyvista
from timing import best_of, report

import terrain
from terrain._export.meshes.detail import MeshDetail
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

SIZE = 1025


def writing(folder: Path) -> None:
    land = terrain.build("srmbm", size=SIZE)
    seconds = {
        kind: best_of(partial(land.save, folder / f"a.{kind}"), 3) for kind in ("obj", "glb", "ply", "vtk", "stl")
    }
    # PyVista gets the same mesh, with its normals and texture coordinates, already in memory.
    peer = best_of(partial(pyvista.read(folder / "a.vtk").save, folder / "peer.obj"), 2, warm=False)
    ours = seconds.pop("obj")
    report("OBJ with its texture", f"{ours:.2f} s, {peer / ours:.1f} x PyVista", "at least 1 x", ours <= peer)
    glb = seconds.pop("glb")
    report("GLB with its texture", f"{glb:.2f} s", "under 1 s", glb < 1)
    for kind, taken in seconds.items():
        report(kind.upper(), f"{taken:.2f} s")


def simplifying() -> None:
    land = Land.of(open_scene("srmbm", size=SIZE))
    for error in (20, 2):
        work = partial(MeshDetail(max_error=error).mesh, land)
        triangles, ours = work().triangle_count, best_of(work, 2, warm=False)
        report(f"Simplifying to {error} m", f"{ours:.2f} s, {triangles:,} triangles")
        if importlib.util.find_spec("pydelatin"):
            from pydelatin import Delatin

            work_of_peer = partial(Delatin, land.heights().copy(), max_error=error)
            triangles, peer = len(work_of_peer().triangles), best_of(work_of_peer, 2, warm=False)
            report("  pydelatin", f"{peer / ours:.1f} x as long, {triangles:,}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        writing(Path(scratch))
    simplifying()
