"""The rasters that steps leave besides heights, for later steps, masks and maps to read."""

from dataclasses import dataclass

SHARE = "share of the ground, 0 to 1"
_FOOTPRINT = "step:"


@dataclass(frozen=True)
class ByProduct:
    unit: str
    description: str


BY_PRODUCTS = {
    "holder": ByProduct("", "The prescribed Hölder exponent."),
    "void": ByProduct("0 or 1", "Where a file had no data."),
    "flow": ByProduct("m²", "The drained area."),
    "sediment": ByProduct("m", "Ground that was laid down."),
    "wear": ByProduct("m", "Ground that was taken away."),
    "lake": ByProduct("m", "The depth of fresh water, in lakes and rivers."),
    "sea": ByProduct("m", "The depth of a real place's sea, where its file has no bed."),
    "uplift": ByProduct("0 to 1", "How fast the land rises: 1 in a young range."),
    "hardness": ByProduct("0 to 1", "How well the rock resists erosion."),
    "rock": ByProduct(SHARE, "Bare rock."),
    "scree": ByProduct(SHARE, "Fallen rock."),
    "beach": ByProduct(SHARE, "The sand of a shore."),
    "bed": ByProduct(SHARE, "The bed of a river."),
    "ice": ByProduct("m", "The thickness of a glacier, whose surface the heights are."),
    "firn": ByProduct(SHARE, "Ice that lies under old snow all year."),
    "crevasse": ByProduct(SHARE, "Open cracks in ice."),
    "moraine": ByProduct(SHARE, "Rubble that a glacier carries, or has left."),
    "snow_depth": ByProduct("m", "The depth of snow, whose surface the heights are."),
    "sand": ByProduct(SHARE, "Moving sand, on which nothing grows or lies."),
    "road": ByProduct(SHARE, "The surface of a road."),
    "site": ByProduct(SHARE, "Ground that was levelled."),
    "kept": ByProduct(SHARE, "Ground that is finished at every scale, which `detail` leaves as it is."),
}


def footprint_of(name: str) -> str:
    """The by-product that says where the step or the region of this name lies, from 0 to 1."""
    return _FOOTPRINT + name


def is_footprint(by_product: str) -> bool:
    return by_product.startswith(_FOOTPRINT)


def require_declared(by_product: str) -> None:
    """A misspelt name would otherwise just read as absent."""
    if by_product not in BY_PRODUCTS and not is_footprint(by_product):
        raise KeyError(f"the by-product {by_product!r} needs a row in BY_PRODUCTS")
