"""The manual's accuracy figures, over many seeds: `python benchmarks/accuracy.py [TABLE...]`."""

import sys
import warnings

import numpy as np

from terrain import fields, profiles
from terrain._maths.estimators.exponents import exponent_by_height, global_exponent, mean_squares
from terrain._measure import analysis

SHORT, LONG = (1, 2, 4), (4, 8, 16)
AVERAGES = ("mean-square", "mean-log")


def summary(errors) -> str:
    """The median, the 90th percentile and the worst."""
    return ", ".join(f"{value:.3f}" for value in np.quantile(errors, [0.5, 0.9, 1]))


def regulated() -> None:
    """Each seed's largest difference from g, in five equally full bands of height."""
    cases = [
        (fields.srmbm, 1025, {}, LONG, 20),
        (fields.srmbm, 257, {"method": "exact"}, SHORT, 40),
        (profiles.srmbm, 2**16 + 1, {}, SHORT, 40),
        (fields.srmdp, 1025, {}, LONG, 20),
        (profiles.srmdp, 2**16 + 1, {}, LONG, 40),
    ]
    for model, size, options, lags, seeds in cases:
        errors = {estimator: [] for estimator in AVERAGES}
        for seed in range(seeds):
            z = model(size, seed=seed, threads=1, **options)
            for estimator, found in errors.items():
                bands = exponent_by_height(z, lags, 5, estimator)
                found.append(np.abs(bands.exponents - (1 - bands.heights) ** 2).max())
        print(model.__module__, model.__name__, size, options, seeds, *map(summary, errors.values()), sep=" | ")


def prescribed() -> None:
    """Each seed's largest difference from the default h, in eight strips."""
    exact = {"method": "exact"}
    cases = [
        (fields.mbm, 513, {}, LONG),
        (fields.mbm, 129, exact, SHORT),
        (fields.mbm, 129, {**exact, "coupling": "well-balanced"}, SHORT),
        (profiles.mbm, 2**14 + 1, {}, SHORT),
        (profiles.mbm, 2**14 + 1, {"coupling": "well-balanced"}, SHORT),
    ]
    for model, size, options, lags in cases:
        wanted = [strip.mean() for strip in np.array_split(np.linspace(0.3, 0.9, size), 8)]
        errors = []
        for draw in model(size, seed=range(40), threads=1, **options):
            along = (1, 0)[: draw.ndim]
            found = [global_exponent(strip, lags, along, "mean-log") for strip in np.array_split(draw, 8, -1)]
            errors.append(np.abs(np.subtract(found, wanted)).max())
        print(model.__module__, size, options, summary(errors), sep=" | ")


def shortest_lags() -> None:
    """The mean exponent from each lag to twice it, and second differences over those of standard fBm."""
    lags = 2 ** np.arange(5)
    for hurst in (0.2, 0.5, 0.8):
        for name, options in (("fbm", {"hurst": hurst}), ("srmdp", {"g": hurst})):
            draws = getattr(fields, name)(513, seed=range(8), threads=1, **options)
            powers = np.mean([mean_squares(draw, lags.tolist()) for draw in draws], axis=0)
            standard = (4 - 4**hurst) * (lags / 512) ** (2 * hurst)
            print(name, hurst, (np.diff(np.log2(powers)) / 2).round(2), (powers / standard).round(2), sep=" | ")


def coverage() -> None:
    """Per cent of the intervals, overall and by height, that hold the exponent of exact fBm, for H in 0.1 to 0.9."""
    cases = [(profiles, size, 600) for size in (65, 257, 1025)]
    cases += [(profiles, 8193, 300), (fields, 65, 300), (fields, 257, 100)]
    for models, size, seeds in cases:
        hits = {estimator: ([], []) for estimator in (*AVERAGES, "oscillation")}
        for seed, hurst in enumerate(np.linspace(0.1, 0.9, seeds), 1000 * size):
            options = {"method": "exact"} if models is fields else {}
            values = models.fbm(size, hurst=hurst, seed=seed, threads=1, **options).astype(float)
            lags = analysis.chosen_lags(None, values.shape)
            for estimator, (overall, banded) in hits.items():
                value, error = analysis._measured(values, lags, estimator)
                overall.append(abs(value - hurst) < 1.96 * error)
                bands = analysis._by_height(values, lags, estimator)
                banded += [band.interval[0] < hurst < band.interval[1] for band in bands]
        shares = (", ".join(f"{100 * np.mean(part):.0f}" for part in pair) for pair in hits.values())
        print(models.__name__, size, seeds, *shares, sep=" | ")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for table in (coverage, shortest_lags, prescribed, regulated):
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            print(f"{table.__name__}: {table.__doc__}")
            table()
