"""The octave field and the whole command, beside pyfastnoisesimd's 11-octave Perlin fractal.

The peer builds from source: pip install setuptools wheel && pip install --no-build-isolation pyfastnoisesimd
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pyfastnoisesimd
from timing import best_of, report, run_terrain

import terrain

SIZE, THREADS = 4096, 2


def peer_seconds() -> float:
    # The peer calls a name that NumPy 2 removed.
    np.product = np.prod  # noqa: NPY003, NPY201
    noise = pyfastnoisesimd.Noise(seed=1, numWorkers=THREADS)
    noise.noiseType = pyfastnoisesimd.NoiseType.PerlinFractal
    noise.fractal.octaves = 11
    return best_of(lambda: noise.genAsGrid([SIZE, SIZE]))


def main() -> None:
    peer = peer_seconds()
    report(f"pyfastnoisesimd, {SIZE}², {THREADS} threads", f"{peer:.3f} s")
    for model, target in ((terrain.fields.fbm, 6), (terrain.fields.srmbm, 3)):
        seconds = best_of(lambda model=model: model(size=SIZE, threads=THREADS))
        figure = f"{seconds:.3f} s, {peer / seconds:.1f} x the peer's speed"
        report(model.__name__, figure, f"{target} x", peer / seconds >= target)
    with tempfile.TemporaryDirectory() as folder:
        build = "build", "srmbm", "--size", SIZE + 1, "--threads", THREADS, "-o", Path(folder, "a.png")
        warm = best_of(lambda: run_terrain(*build), 3)
        figure = f"{warm:.2f} s, {warm / peer:.1f} peer runs"
        report("terrain build srmbm --size 4097 -o a.png", figure, "10 peer runs", warm <= 10 * peer)
        seconds = best_of(lambda: run_terrain("--help"))
        report("terrain --help", f"{seconds:.2f} s", "0.3 s", seconds <= 0.3)
        for scene in ("srmbm", "alps"):
            os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, f"cache-{scene}"))
            cold, warm = (
                best_of(lambda scene=scene: run_terrain("build", scene, "--dir", folder), 1, warm=False) for _ in "12"
            )
            report(f"terrain build {scene}, with mesh and picture", f"{warm:.1f} s")
            report("  compilation on the first run", f"{cold - warm:.1f} s", "20 s", cold - warm <= 20)


if __name__ == "__main__":
    main()
