"""Draw the manual's picture of a printed map: python examples/sheet_picture.py [FOLDER]"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

import terrain

WIDTH = 1400


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        file = terrain.build("valley").sheet(Path(scratch, "sheet.png"), paper="a4", dpi=240)
        with Image.open(file) as sheet:
            sheet.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
            sheet.convert("RGB").save(folder / "sheet.jpg", quality=76, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "docs/pictures"))
