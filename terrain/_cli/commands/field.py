from pathlib import Path
from typing import Any

from terrain._cli.models import model_commands
from terrain._core.files.overwrite_policy import OverwritePolicy


def _write(name: str, model: Any, values: dict[str, Any], output: Path, policy: OverwritePolicy) -> None:
    from terrain._core.declarations.ensembles import seeds_in
    from terrain._core.errors import InputError, unknown
    from terrain._core.files.staging import check_writable
    from terrain._formats import FORMATS
    from terrain.profiles import _files as tables

    suffixes = tables.SUFFIXES if values.get("spectrum") else tuple(FORMATS)
    if output.suffix.lower() not in suffixes:
        raise InputError(f"{output}: {unknown('format', output.suffix, suffixes)}")
    is_ensemble = seeds_in(values.get("seed")) is not None
    only_numpy = is_ensemble or str(values.get("dtype")).strip().lower() == "float64"
    if only_numpy and output.suffix.lower() != ".npy":
        raise InputError(f"{output}: only .npy holds {'an ensemble' if is_ensemble else 'float64'}")
    check_writable(output)
    result = model.run(values)
    record = model.record(name, values)
    if values.get("spectrum"):
        columns = {column: result[column] for column in result.dtype.names}
        tables.write_profile(output, result, columns, name, record, policy)
        print(f"{output}: the spectrum of {name} at {result.shape[-1]} orders q")
    elif only_numpy:
        tables.write_profile(output, result, {}, name, record, policy)
        print(f"{output}: {name}, shape {result.shape}, values from {result.min():.6g} to {result.max():.6g}")
    else:
        _write_field(name, result, output, record, policy)


def _write_field(name: str, field: Any, output: Path, record: dict[str, Any], policy: OverwritePolicy) -> None:
    import numpy as np

    from terrain._core.errors import InputError
    from terrain._core.files.staging import Staging
    from terrain._core.grid import Grid, Samples, Window
    from terrain._core.layer import Layer
    from terrain._formats import write_raster
    from terrain._formats.settings import RasterSettings

    rows, columns = field.shape
    if min(rows, columns) < 2:
        raise InputError(f"a file needs at least 2 samples a side, and this field is {columns}x{rows}")
    whole = Grid.of(columns, rows).whole

    def read(window: Window) -> Samples:
        return np.asarray(field[window.within(whole)], np.float32)

    low, high = float(np.float32(field.min())), float(np.float32(field.max()))
    layer = Layer("height", whole, read, lambda: (low, high), unit="", made_by=lambda: record)
    with Staging(policy) as staging:
        write_raster(staging, output, layer, RasterSettings())
    print(f"{output}: {name}, {columns} x {rows} samples, values from {low:.6g} to {high:.6g}")


command = model_commands(
    "terrain.fields:_MODELS",
    _write,
    "Write one 2D model on the unit square, in its own units.",
    "The file to write: .npy, .png, .tif or another height format.",
)
