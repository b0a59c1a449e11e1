from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from terrain._cli.source import Force, SourceOptions, option, takes_source
from terrain._core.extras import require

if TYPE_CHECKING:
    from terrain._export.plan import ExportPlan
    from terrain._export.writing import Written


@takes_source
def command(
    source: SourceOptions,
    files: Annotated[
        list[Path] | None,
        option("FILE", "Write just this file; the suffix picks the format.", "-o", "--output"),
    ] = None,
    folder: Annotated[Path | None, option("FOLDER", "Where to write (default: named after SOURCE).", "--dir")] = None,
    target: Annotated[
        str | None, option("NAME", "Write a folder for unreal, unity, godot, blender, usd, gis, web or print.")
    ] = None,
    maps: Annotated[
        list[str] | None, option("NAME", "Also write this map; `terrain list` names them.", "--map")
    ] = None,
    max_error: Annotated[float | None, option("METRES", "Simplify meshes to this vertical error.")] = None,
    max_triangles: Annotated[int | None, option("N", "Simplify meshes to this many triangles.")] = None,
    code_range: Annotated[
        str | None, option("LOW,HIGH", "Metres of the lowest and highest 16-bit code.", "--range")
    ] = None,
    tiles: Annotated[str | None, option("COLUMNSxROWS", "Write tiles that share their edge samples.")] = None,
    window: Annotated[
        str | None,
        option("WEST,SOUTH,EAST,NORTH", "Write only this part, in metres from the south-west corner."),
    ] = None,
    scheduler: Annotated[str | None, option("ADDRESS|local", "Compute on a Dask cluster.")] = None,
    force: Force = False,
) -> None:
    """Write heightmaps, meshes, maps and a picture; or convert a file."""
    from terrain._export.plan import plan
    from terrain._export.writing import carry_out
    from terrain._scene.overrides import parse_value

    if scheduler:
        # Planning a target may run the erosion.
        require("distributed", "a scheduler")
    export = {"max_error": max_error, "max_triangles": max_triangles, "range": code_range and parse_value(code_range)}
    land = source.open({f"export.{key}": value for key, value in export.items()}, writes_heights=True)
    names = [name.strip() for listed in maps or [] for name in listed.split(",")]
    planned = plan(land, folder, files=files or (), maps=names, target=target, tiles=tiles, window=window, force=force)
    _warn_of_idle_flags(planned, max_error is not None or max_triangles is not None, source.encoding is not None)
    _summarise(planned, carry_out(planned, scheduler))


def _warn_of_idle_flags(plan: "ExportPlan", simplifying: bool, encoding: bool) -> None:
    from terrain._core.errors import warn

    suffixes = {output.path.suffix.lower() for output in plan.outputs}
    if simplifying:
        from terrain._export.meshes import MESH_FORMATS

        if not suffixes & MESH_FORMATS.keys():
            warn("--max-error and --max-triangles apply to meshes, and none is written")
    if encoding and plan.land.scene.export.encoding and ".png" not in suffixes:
        warn("--encoding applies to PNG, and none is written")


def _summarise(plan: "ExportPlan", written: "list[Written]") -> None:
    from terrain._core.memory import describe_bytes

    window, grid = plan.land.window, plan.land.grid
    cell = f"{grid.cell_size:.6g}"
    if f"{grid.cell_north:.6g}" != cell:
        cell += f" x {grid.cell_north:.6g}"
    width, depth = window.extents
    low, high = plan.land.own_range()
    print(f"{window.columns} x {window.rows} samples, {cell} m apart: {width:.6g} x {depth:.6g} m")
    print(f"Heights from {low:.1f} to {high:.1f} m")
    rows = []
    for entry in written:
        if len(entry.files) > (1 if plan.tiling.tiled else 3):
            rows.append((f"{entry.files[0]} ...", entry.files, entry.what))
        else:
            rows += [(str(file), [file], "" if index else entry.what) for index, file in enumerate(entry.files)]
    longest = max(len(row[0]) for row in rows)
    for name, files, what in rows:
        size = describe_bytes(sum(file.stat().st_size for file in files))
        print(f"  {name:{longest}}  {size:>10}  {what}".rstrip())
