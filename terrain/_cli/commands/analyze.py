from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from terrain._cli.source import SourceOptions, option, takes_source
from terrain._core.files.folders import user_path

if TYPE_CHECKING:
    from terrain._measure.subject import Subject


@takes_source
def command(
    source: SourceOptions,
    figure: Annotated[
        Path | None, option("REPORT.png", "Also draw a one-page figure: .png, .jpg, .svg or .pdf.", "-o", "--output")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of the table.")] = False,
    lags: Annotated[
        str | None, option("SHORTEST,LONGEST", "Samples that exponents are fitted over (default: 4,16).")
    ] = None,
    estimator: Annotated[
        str | None, option("NAME", "Of exponents: mean-square (default); for heavy tails, mean-log or oscillation.")
    ] = None,
    measure: Annotated[
        bool | None,
        typer.Option(
            "--measure/--no-measure", help="Treat the values as masses (default: if they sum to 1).", show_default=False
        ),
    ] = None,
) -> None:
    """Measure heights, slopes, regularity and spectra.

    SOURCE may also be a profile or a cross-section (.csv or .npy), or a measure (.npy).
    """
    import json

    from terrain._core.files.overwrite_policy import refuse_overwriting
    from terrain._measure.analysis import analysis_of
    from terrain._scene.overrides import parse_value

    if figure:
        from terrain._measure.figure import check_figure

        check_figure(figure)
    subject = _plain_file(source, measure)
    if subject is None:
        from terrain._measure.subject import Subject

        land = source.open()
        refuse_overwriting(land.scene.input_files(), [figure] if figure else [])
        subject = Subject.of_land(land, measure)
    analysis = analysis_of(subject, None if lags is None else parse_value(lags), estimator)
    if figure:
        analysis.save(figure)
    print(json.dumps(analysis.to_dict(), indent=2, allow_nan=False) if as_json else analysis)


def _plain_file(source: SourceOptions, measure: bool | None) -> "Subject | None":
    """The profile or measure that SOURCE holds, if it is one."""
    from terrain._core.errors import InputError
    from terrain._measure.subject import Subject
    from terrain._scene.overrides import parse_value

    cell_size = source.cell_size and parse_value(source.cell_size)
    subject = Subject.of_file(user_path(source.source[0]), cell_size, measure) if len(source.source) == 1 else None
    for flag in ("size", "seed", "assignments", "elevation", "shape", "encoding", "channel", "bounds", "centre", "crs"):
        if subject and getattr(source, flag) is not None:
            raise InputError(f"--{flag.replace('assignments', 'set')} does not apply to a {subject.kind}")
    return subject
