from typing import Annotated

import typer


def command(
    topic: Annotated[
        str | None,
        typer.Argument(
            metavar="TOPIC",
            help="scenes, models, profiles, steps, landforms, formats, maps or targets. A step's kind, or a table "
            "such as grid or climate, shows its keys.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Show the scenes, models, steps, formats, maps and targets."""
    from terrain._cli.catalogue import sections

    for number, (title, rows) in enumerate(sections(topic)):
        print(("\n" if number else "") + title)
        width = max(map(len, rows))
        for name, description in rows.items():
            print(f"  {name:{width}}  {description}")
