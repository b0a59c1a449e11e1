"""Draw the first pictures of docs/steps.md and docs/own-steps.md, from the examples on those pages."""

from panels import examples, first_scene, hillshade, save

import terrain


def steps() -> None:
    scene, panels = first_scene("steps.md"), {}
    for count, step in enumerate(scene["step"], 1):
        land = terrain.build(scene | {"step": scene["step"][:count]}, size=513)
        panels[f"After {step['kind']}"] = hillshade(land)
    save("steps", panels)


def own_step() -> None:
    names = {}
    exec(examples("own-steps.md", "python")[0], names)
    scene = names["scene"]
    lands = {"Without swell": terrain.build(scene | {"step": scene["step"][:1]}), "With it": names["land"]}
    save("own-step", {text: hillshade(land) for text, land in lands.items()}, width=800)


if __name__ == "__main__":
    steps()
    own_step()
