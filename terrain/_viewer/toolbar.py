"""The buttons along the top, and the keys that the help lists."""

from terrain._maps import MAPS
from terrain._viewer.editing.features import TOOLS
from terrain._viewer.overlays import CHANGE
from terrain._viewer.widgets.cards import Button

TOOL_KEYS = dict(zip("12345", TOOLS, strict=True))

HELP = (
    ("Drag", "Orbit, or look around"),
    ("Ctrl Drag", "Pan (or right button)"),
    ("Wheel", "Zoom, or set the pace"),
    ("G F", "Walk from the pointer, fly"),
    ("W A S D", "Move; with Shift, faster"),
    ("Space", "Follow the road, or climb"),
    ("Esc", "Back"),
    ("V", "Landscape or block"),
    ("R K", "Reset the camera, keep it"),
    ("O", "Overlay a map or mask"),
    ("C", "Section: drag A and B"),
    ("Shift Drag", "Draw a new section"),
    ("Tab", "Hide the controls"),
    ("1 – 5", "Add a feature"),
    ("Delete", "Remove the point or step"),
    ("[ ]", "Land after an earlier step"),
    ("Right-click", "A key's default"),
    ("N B", "Next seed, back"),
    ("Ctrl Z Y", "Undo, redo"),
    ("Ctrl S", "Save the scene"),
    ("S", "Save a copy with this view"),
    ("Ctrl E", "Export the scene's files"),
    ("E", "Export the section"),
    ("P", "Save a screenshot"),
    ("H", "Hide this help"),
    ("Q", "Quit"),
)
ADVICE = {
    "stand": "Click where to stand",
    "walk": "W A S D to walk, drag to look, Space to follow a road, Esc to leave",
    "fly": "W A S D to fly, drag to look, Page Up and Down to climb, Esc to leave",
    **{name: tool.advice for name, tool in TOOLS.items()},
}


def buttons(on: set[str | None], history: tuple[int, int], unsaved: bool) -> tuple[Button, ...]:
    """A button's label in lower case names its command. Those in `on` are lit."""
    plain = [
        *(Button(tool.title(), f"Add a {tool} ({key})") for key, tool in TOOL_KEYS.items()),
        Button("Walk", "Stand on the ground (G)", apart=True),
        Button("Fly", "Fly freely (F)"),
        Button("Overlay", "Lay a map or a mask over the land (O)"),
        Button("Undo", "Undo (Ctrl-Z)", usable=history[0] > 0, apart=True),
        Button("Redo", "Redo (Ctrl-Y)", usable=history[1] > 0),
        Button("Save", "Save the scene (Ctrl-S)", usable=unsaved),
        Button("Export", "Write the scene's files, or a folder for an engine"),
        Button("Help", "List the keys (H)", apart=True),
    ]
    return tuple(button._replace(on=button.label.lower() in on) for button in plain)


def about(choice: str) -> str:
    """Of a menu."""
    if choice == CHANGE:
        return "Metres by which the selected step raises or lowers the land."
    return MAPS[choice].description if choice in MAPS else ""
