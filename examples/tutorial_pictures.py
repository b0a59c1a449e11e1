"""Draw the pictures of docs/tutorial.md, with the scene and the commands on that page."""

import contextlib
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from panels import PICTURES, examples
from PIL import Image

RESOLUTIONS = {"map.jpg": "640x640", "air.jpg": "880x495", "eye.jpg": "880x495"}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("level.toml").write_text("\n".join(examples("tutorial.md", "toml")), "utf-8")
        for command in map(shlex.split, "".join(examples("tutorial.md", "sh")).splitlines()):
            if (name := command[-1]) in RESOLUTIONS:
                subprocess.run([sys.executable, "-m", *command, "--resolution", RESOLUTIONS[name]], check=True)
                with Image.open(name) as picture:
                    picture.save(PICTURES / f"tutorial-{name}", quality=78, optimize=True)
