"""Maps of ice and snow, and of the ground beneath them."""

from functools import partial

from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._maps.water import depth_layer
from terrain._scene.land import Land

ice = partial(depth_layer, "ice")
snow_depth = partial(depth_layer, "snow_depth")


def bedrock(land: Land) -> Layer:
    def read(window: Window) -> Samples:
        return land.heights(window) - covers[0].read(window) - covers[1].read(window)

    def limits() -> tuple[float, float]:
        low, high = land.code_range()
        low -= sum(cover.limits()[1] for cover in covers if land.has(cover.name))
        return low, high if high > low else low + 1

    covers = ice(land), snow_depth(land)
    return Layer("bedrock", land.window, read, limits)
