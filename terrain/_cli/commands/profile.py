from pathlib import Path
from typing import Any

from terrain._cli.models import model_commands
from terrain._core.files.overwrite_policy import OverwritePolicy


def _write(name: str, model: Any, values: dict[str, Any], output: Path, policy: OverwritePolicy) -> None:
    from terrain._core.declarations.ensembles import seeds_in
    from terrain._core.errors import InputError, unknown
    from terrain._core.files.staging import check_writable
    from terrain.profiles._files import SUFFIXES, columns_of, write_profile

    if output.suffix.lower() not in SUFFIXES:
        raise InputError(f"{output}: {unknown('format', output.suffix, SUFFIXES)}")
    seeds = seeds_in(values.get("seed"))
    if seeds and output.suffix.lower() != ".npy":
        raise InputError(f"{output}: only .npy holds an ensemble")
    check_writable(output)
    result = model.run(values)
    columns = columns_of(model, values, result[0] if seeds else result)
    settings = ", ".join(f"{key} = {value}" for key, value in values.items() if key != "threads")
    title = f"{name} ({settings})" if settings else name
    write_profile(output, result, columns, title, model.record(name, values), policy)
    if seeds:
        print(f"{output}: {name} for {len(seeds)} seeds, shape {result.shape}")
        return
    if values.get("spectrum"):
        print(f"{output}: the spectrum of {name} at {len(result)} orders q")
        return
    last = list(columns.values())[-1]
    print(f"{output}: {name}, {len(last)} samples, values from {last.min():.6g} to {last.max():.6g}")


command = model_commands(
    "terrain.profiles:_MODELS",
    _write,
    "Write one 1D model on [0, 1], in its own units.",
    "The file to write: .csv, .npy, or a plot as .png or .svg.",
)
