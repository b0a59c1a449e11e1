from pathlib import Path
from typing import Annotated

from terrain._cli.source import Force, SourceOptions, option, takes_source


@takes_source
def command(
    source: SourceOptions,
    output: Annotated[
        Path | None, option("SHEET", "A .pdf, .svg or .png (default: SOURCE-map.pdf).", "-o", "--output")
    ] = None,
    paper: Annotated[str | None, option("NAME", "a4, a3, a2, a1, a0, letter or tabloid (default: a3).")] = None,
    title: Annotated[str | None, option("TEXT", "The sheet's title (default: the source's name).")] = None,
    contour_interval: Annotated[
        float | None, option("METRES", "Between contours (default: to suit the scale).")
    ] = None,
    omit: Annotated[
        str | None, option("LIST", "Leave out any of contours, rivers, roads, woods, ground, names, summits, grid.")
    ] = None,
    dpi: Annotated[int | None, option("N", "Pixels an inch, of a PNG and of the shading (default: 200).")] = None,
    window: Annotated[
        str | None, option("WEST,SOUTH,EAST,NORTH", "Map only this part, in metres from the south-west corner.")
    ] = None,
    force: Force = False,
) -> None:
    """Draw a topographic map to print, with contours, names and a legend."""
    from terrain._core.files.overwrite_policy import OverwritePolicy
    from terrain._core.files.record import remember
    from terrain._core.memory import describe_bytes
    from terrain._export.cartography.sheet import SheetOptions, write_sheet

    flags = {"paper": paper, "title": title, "contour_interval": contour_interval, "omit": omit, "dpi": dpi}
    options = SheetOptions.checked({key: value for key, value in flags.items() if value is not None})
    land = source.open()
    if window is not None:
        land = land.within(window)
    path = output or Path(f"{land.scene.source.name}-map.pdf")
    if not output:
        OverwritePolicy(force=force).check(path)
    page = write_sheet(land, path, options)
    if not output:
        remember(path)
    print(f"{path}  {describe_bytes(path.stat().st_size)}  {page.ratio} on {options.paper.title()} paper")
