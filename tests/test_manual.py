import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import typer
from jsonschema import Draft7Validator

from terrain._cli import make_app
from terrain._scene.files.schema import scene_schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_every_page_is_once_in_the_table_of_contents_which_is_the_sites_menu():
    contents = ROOT / "docs" / "README.md"
    listed = [contents.parent / name for name in re.findall(r"\]\(([^)]*)", prose(contents).split("## Contents")[1])]
    assert sorted([contents, *listed]) == PAGES[1:]


def examples(language):
    return [block for page in PAGES for block in re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))]


def test_the_examples_of_scenes_have_only_keys_that_exist():
    validator = Draft7Validator(json.loads(json.dumps(scene_schema())))
    scenes = [tomllib.loads(block) for block in examples("toml") if re.search(r"(?m)^\[(?!project)", block)]
    assert len(scenes) > 30
    for scene in scenes:
        validator.validate({"step": [{"kind": "fbm"}]} | scene)


def test_every_flag_that_a_page_names_exists():
    commands = typer.main.get_command(make_app()).commands
    flags = {flag for command in commands.values() for option in command.params for flag in option.opts}
    for page in PAGES:
        if page.parent.name != "reference":
            assert set(re.findall(r"`(--[\w-]+)", prose(page))) <= flags, page


def test_the_examples_of_commands_are_understood():
    commands = typer.main.get_command(make_app()).commands
    lines = re.findall(r"(?m)^terrain (.*)", "".join(examples("sh")))
    assert len(lines) > 30
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        commands[name].make_context(name, arguments)
