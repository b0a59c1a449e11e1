from pathlib import Path
from typing import Annotated

from terrain._cli.source import Force, SourceOptions, option, takes_source

Text = str | None


@takes_source
def command(
    source: SourceOptions,
    output: Annotated[
        Path | None,
        option("PICTURE", "A .png or .jpg; a .gif or .mp4 is an orbit (default: SOURCE-view.png).", "-o", "--output"),
    ] = None,
    view: Annotated[Text, option("NAME", "perspective, block or top.")] = None,
    resolution: Annotated[Text, option("WIDTHxHEIGHT", "Pixels (default: 1920x1080 for a still).")] = None,
    seeds: Annotated[Text, option("LIST", "Draw a contact sheet of these seeds, as in 1-9 or 3,7,20.")] = None,
    frames: Annotated[int | None, option("N", "Frames in an orbit.")] = None,
    palette: Annotated[
        Text, option("NAME", "alpine, temperate, desert, sand, tropical, volcanic, arctic, moon.")
    ] = None,
    snow_line: Annotated[Text, option("METRES", "The height above which snow lies.")] = None,
    tree_line: Annotated[Text, option("METRES", "The height below which trees grow.")] = None,
    azimuth: Annotated[Text, option("DEGREES", "The side the camera looks from, clockwise from north.")] = None,
    pitch: Annotated[Text, option("DEGREES", "How far the camera looks down.")] = None,
    zoom: Annotated[Text, option("FACTOR", "Magnify the picture.")] = None,
    field_of_view: Annotated[Text, option("DEGREES", "The angle from the picture's bottom to its top.")] = None,
    eye: Annotated[Text, option("X,Y", "Stand here, in metres from the south-west corner; auto finds a place.")] = None,
    camera: Annotated[Text, option("X,Y,Z", "The camera's place, in metres from the south-west corner.")] = None,
    look_at: Annotated[Text, option("X,Y[,Z]", "The point at the picture's centre.")] = None,
    sun_azimuth: Annotated[Text, option("DEGREES", "The sun's side, clockwise from north.")] = None,
    sun_elevation: Annotated[Text, option("DEGREES", "The sun's angle above the horizon.")] = None,
    haze: Annotated[Text, option("FACTOR", "The thickness of the air; 0 is clear.")] = None,
    clouds: Annotated[Text, option("0..1", "How cloudy the sky is.")] = None,
    exposure: Annotated[Text, option("STOPS", "Brighter or darker.")] = None,
    exaggeration: Annotated[Text, option("FACTOR", "Multiply heights in the picture.")] = None,
    window: Annotated[
        Text, option("WEST,SOUTH,EAST,NORTH", "Draw only this part, in metres from the south-west corner.")
    ] = None,
    force: Force = False,
) -> None:
    """Draw a 3D picture, an orbit or a contact sheet of seeds. No display is needed."""
    flags = dict(locals())
    from terrain._core.files.overwrite_policy import OverwritePolicy
    from terrain._core.files.record import remember
    from terrain._core.memory import describe_bytes
    from terrain._render.picture import render_to
    from terrain._scene.overrides import parse_value
    from terrain._scene.tables.render import RenderSettings

    # Values stay text until here, so that flags and scenes give the same messages.
    settings = {key: parse_value(flags[key]) for key in RenderSettings.model_fields if flags[key] is not None}
    land = source.open()
    if window is not None:
        land = land.within(window)
    path = output or Path(f"{land.scene.source.name}-view.png")
    if not output:
        OverwritePolicy(force=force).check(path)
    render_to(land, path, frames=frames, seeds=seeds, **settings)
    if not output:
        remember(path)
    print(f"{path}  {describe_bytes(path.stat().st_size)}")
