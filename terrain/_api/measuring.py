"""`terrain.analyze` and `terrain.fit`, which take the same kinds of source."""

import inspect
import os
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from terrain._api.landscape import Landscape, build
from terrain._core.declarations.parameters import refuse_unknown_keys
from terrain._core.errors import InputError
from terrain._core.files.folders import user_path
from terrain._core.parallel import using_threads
from terrain._fit.fitting import Fit, fit_of
from terrain._maths.estimators.increments import Estimator
from terrain._measure.analysis import Analysis, analysis_of
from terrain._measure.subject import Subject
from terrain._scene.sources import AnySource, names_files

_BUILD_KEYS = tuple(inspect.signature(build).parameters)[1:]


def analyze(
    source: AnySource | Landscape | ArrayLike,
    *,
    lags: tuple[int, int] | None = None,
    estimator: Estimator = "mean-square",
    measure: bool | None = None,
    threads: int | None = None,
    **options: Any,
) -> Analysis:
    """Measure a scene, an elevation file, a profile's file, a `Landscape`, or an array with one axis or two.

    `lags` are the shortest and longest, in samples, that exponents are fitted over (default: 4 and 16, less on a
    small map). `estimator` is "mean-square", or for heavy tails and varying roughness "mean-log" or "oscillation".
    `measure` says whether the values are masses; by default they are if none is negative and their sum is 1. Other
    keywords are those of `terrain.build`. An array takes only `cell_size`, which gives it slopes.
    """
    with using_threads(threads):
        return analysis_of(subject_of(source, measure, options, ("lags", "estimator", "measure")), lags, estimator)


def fit(
    source: AnySource | Landscape | ArrayLike, *, erode: bool | None = None, threads: int | None = None, **options: Any
) -> Fit:
    """Measure an elevation file, a scene, a `Landscape` or an array, and find a scene that resembles it.

    `erode` says whether the scene has rivers; by default it does if the original is river-cut. Other keywords are
    those of `terrain.build`. An array takes only `cell_size`, and needs it.
    """
    with using_threads(threads):
        return fit_of(subject_of(source, False, options, ("erode",)), erode)


def subject_of(source: Any, measure: bool | None, options: Mapping[str, Any], own_keys: Iterable[str] = ()) -> Subject:
    """`own_keys` are the caller's other keywords, to suggest for a misspelt one."""
    refuse_unknown_keys(options, [*_BUILD_KEYS, *own_keys])
    options = {key: value for key, value in options.items() if value is not None}
    if isinstance(source, Landscape):
        subject: Subject | None = Subject.of_land(source._land, measure)
    elif isinstance(source, str | os.PathLike):
        subject = Subject.of_file(user_path(source), options.get("cell_size"), measure)
    else:
        subject = (
            None
            if isinstance(source, Mapping) or names_files(source)
            else Subject.of_array(source, "array", options.get("cell_size"), measure)
        )
    if subject is None:
        return Subject.of_land(build(source, **options)._land, measure)
    if unused := [key for key in options if key != "cell_size" or isinstance(source, Landscape)]:
        raise InputError(f"{unused[0]}: applies only to a scene or an elevation file that is yet to be opened")
    return subject
