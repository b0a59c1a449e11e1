"""Timing and reporting shared by the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable

# A child's peak memory begins at its parent's, so a small process stands between them.
_MEASURING = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""

if sys.dont_write_bytecode:
    print("PYTHONDONTWRITEBYTECODE is set: where pip has left no bytecode, each command starts a second later.")


def best_of(
    work: Callable[[], object], repeats: int = 5, warm: bool = True, clock: Callable[[], float] = time.perf_counter
) -> float:
    """The least seconds of several runs."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def processor_time(work: Callable[[], object], repeats: int = 3) -> float:
    return best_of(work, repeats, warm=False, clock=time.process_time)


def terrain_command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "terrain", *map(str, arguments)]


def run_terrain(*arguments: object) -> None:
    if (run := subprocess.run(terrain_command(*arguments), capture_output=True, text=True)).returncode:
        sys.exit(run.stderr)


def measured(*arguments: object) -> tuple[float, float]:
    """Seconds and peak resident GiB of one command. It needs Linux or macOS."""
    seconds, peak = subprocess.check_output([sys.executable, "-c", _MEASURING, *terrain_command(*arguments)]).split()
    return float(seconds), int(peak) / (2**30 if sys.platform == "darwin" else 2**20)


def report(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{what:56}{figure:34}{target:24}{verdict}".rstrip(), flush=True)
