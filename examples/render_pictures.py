"""Draw the pictures of docs/rendering.md."""

import numpy as np
from panels import PICTURES, label, save
from PIL import Image

import terrain
from terrain._assets.colours import to_linear, to_srgb
from terrain._assets.models.model import FAR, SIDE_VIEWS
from terrain._assets.models.plants import plant_model
from terrain._assets.textures.texture_set import texture_set
from terrain._catalogue.climates import CLIMATES, linear
from terrain._catalogue.materials import MATERIALS
from terrain._catalogue.species import SPECIES

VIEWS = {
    "perspective": {},
    "sun_elevation = 5": {"sun_elevation": 5},
    "block": {"view": "block"},
    "top": {"view": "top"},
}


def assets() -> None:
    """A lit square of each material, and under them each species, scaled to fit."""
    side, across = 160, 7
    sheet = Image.new("RGB", (across * side, 4 * side), "#b9cde3")
    for index, (name, material) in enumerate(MATERIALS.items()):
        colour = linear(material.colour) if material.colour else CLIMATES["temperate"].albedo(name)
        textures = texture_set(material, colour, 512)
        light = 0.3 + 1.6 * np.maximum((textures.normal / 127.5 - 1) @ (-0.5, 0.5, 0.7), 0)
        pixels = to_srgb(1 - np.exp(-1.4 * to_linear(textures.colour) * light[..., None]))
        corner = index % across * side, index // across * side
        sheet.paste(Image.fromarray(pixels[:320, :320]).reduce(2), corner)
        label(sheet, corner, name)
    for index, (name, species) in enumerate(SPECIES.items()):
        model = plant_model(species)
        width, _, height = np.ptp(model.variants[0][FAR].positions, axis=0)
        scale = (side - 24) / max(width, height)
        view = Image.fromarray(SIDE_VIEWS[0].of(model.atlas)).resize((round(width * scale), round(height * scale)))
        left, top = index % across * side, (2 + index // across) * side
        sheet.paste(view, (left + (side - view.width) // 2, top + side - view.height), view)
        label(sheet, (left, top), f"{name}, {species.height:g} m")
    sheet.save(PICTURES / "assets.jpg", quality=78, optimize=True)


if __name__ == "__main__":
    assets()
    alps = terrain.build("alps")
    save("render-views", {text: alps.render(resolution=(600, 338), **view) for text, view in VIEWS.items()}, columns=2)
    coast = terrain.build("alps", overrides={"step.1.elevation": [-400, 2600], "water.level": 0})
    save("render-palettes", {name: coast.render(resolution=(320, 200), palette=name) for name in CLIMATES}, columns=4)
