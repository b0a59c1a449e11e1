import argparse
import sys
from pathlib import Path

from tools.reference import catalogue, interface, keys

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "reference"
NOTICE = "<!-- Written by `make reference` from the declarations in the code. Edit those, not this page. -->"
PAGES = {
    "tables.md": keys.tables,
    "steps.md": keys.steps,
    "models.md": keys.models,
    "maps.md": catalogue.maps,
    "materials.md": catalogue.materials_and_species,
    "landforms.md": catalogue.landforms_and_palettes,
    "formats.md": catalogue.formats_and_targets,
    "commands.md": interface.commands,
    "python.md": interface.python,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the manual's reference pages.")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a page is out of date")
    check = parser.parse_args().check

    texts = {FOLDER / name: "\n\n".join(filter(None, [*blocks(), NOTICE])) + "\n" for name, blocks in PAGES.items()}
    outdated = [page for page, text in texts.items() if not page.exists() or page.read_text("utf-8") != text]
    if check and outdated:
        sys.exit(f"out of date in docs/reference: {', '.join(page.name for page in outdated)}; run `make reference`")
    FOLDER.mkdir(exist_ok=True)
    for page in outdated:
        page.write_text(texts[page], "utf-8", newline="\n")


main()
