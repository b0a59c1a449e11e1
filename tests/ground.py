"""Steps on imported ground of a known shape."""

import numpy as np

import terrain


def on_ground(height, *steps, size=129, extent=1280.0, seed=1, **tables):
    """`height(x, y)` takes metres from the south-west corner. Returns the land, and that ground."""
    x, y = np.meshgrid(np.linspace(0, extent, size), np.linspace(extent, 0, size))
    ground = np.array(np.broadcast_to(height(x, y), x.shape), np.float32)
    first = {"kind": "import", "file": ground, "cell_size": extent / (size - 1)}
    return terrain.build({"format": 2, "seed": seed, "step": [first, *steps], **tables}), ground


def by_product(land, name):
    return land._land.by_product(name, land._land.window)


def assert_windows_are_exact(land, *by_products):
    """Blocks of the surface, in which no whole map is held, against the whole."""
    surface, whole = land._land.surface, land._land.window
    blocks = list(whole.blocks(whole.rows // 2 - 7, whole.columns // 3 + 5))
    for read in (
        surface.heights,
        *(lambda window, name=name: surface.by_product(name, window) for name in by_products),
    ):
        parts = [read(block).copy() for block in blocks]
        full = read(whole)
        for block, part in zip(blocks, parts, strict=True):
            np.testing.assert_array_equal(part, full[block.within(whole)])


def assert_repeats(step, **grid):
    field = {"kind": "fbm", "hurst": 0.9, "wrap": True, "elevation": [0, grid.pop("relief")]}
    heights = terrain.build({"format": 2, "grid": grid, "step": [field, step]}).heights
    assert np.ptp(heights - terrain.build({"format": 2, "grid": grid, "step": [field]}).heights) > 1
    np.testing.assert_allclose(heights[0], heights[-1], atol=0.02)
    np.testing.assert_allclose(heights[:, 0], heights[:, -1], atol=0.02)
