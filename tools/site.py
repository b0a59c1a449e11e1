"""Builds the manual as a searchable site in build/site. Run it as `python -m tools.site`.

The pages keep the places that they have in the repository, so that the same links serve in both. The README is the
front page, and the table of contents in docs/README.md is the site's menu.
"""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

import tomlkit

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
_LINK = re.compile(r"\]\((?!\w+:)([^)#]+)")


def menu() -> list[dict[str, Any]]:
    """A section for each row of the table of contents, with the pages that the row links to."""
    contents = (ROOT / "docs" / "README.md").read_text("utf-8").split("## Contents")[1]
    rows = re.findall(r"(?m)^\| (.+?) \| (\[.*)", contents)
    sections = [{title: [f"docs/{page}" for page in _LINK.findall(links)]} for title, links in rows]
    return [{"Terrain": "README.md"}, {"Contents": "docs/README.md"}, *sections]


def gather(folder: Path) -> None:
    """Copy the pages, and every file that they link to."""
    shutil.rmtree(folder, ignore_errors=True)
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    linked = {(page.parent / name).resolve() for page in pages for name in _LINK.findall(page.read_text("utf-8"))}
    for file in filter(Path.is_file, {*pages, *linked}):
        copy = folder / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)


def main() -> None:
    gather(BUILD / "pages")
    shutil.copy(Path(__file__).with_suffix(".css"), BUILD / "pages")
    settings = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    settings["project"] |= {"docs_dir": "pages", "site_dir": "site", "nav": menu()}
    (BUILD / "zensical.toml").write_text(tomlkit.dumps(settings), "utf-8")
    sys.exit(subprocess.run([sys.executable, "-m", "zensical", "build", "--strict", "--clean"], cwd=BUILD).returncode)


if __name__ == "__main__":
    main()
