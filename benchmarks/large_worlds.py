"""Peak memory and time per sample as worlds grow. Needs 3 GiB of temporary disk, and Linux or macOS."""

import tempfile
from pathlib import Path

from timing import measured, report, run_terrain


def main() -> None:
    for scene in ("srmbm", "alps"):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "height.png")
            run_terrain("build", scene, "--size", 2049, "-o", file)
            first = None
            for size, tiles in ((4097, ()), (8193, ()), (16385, ()), (32769, ("--tiles", "8x8"))):
                seconds, peak = measured("build", scene, "--size", size, "-o", file, *tiles)
                each = 1e9 * seconds / size**2
                first = first or each
                figure = f"{seconds:.1f} s, {each:.0f} ns a sample, {peak:.2f} GiB"
                met = peak < 1 and each <= first
                report(f"{scene} {size}² {' '.join(tiles)}", figure, f"1 GiB, {first:.0f} ns", met)
            seconds, peak = measured("build", file, "-o", Path(folder, "again.r16"))
            report(f"{scene} 16385² PNG, reopened and converted", f"{seconds:.1f} s, {peak:.2f} GiB")


if __name__ == "__main__":
    main()
