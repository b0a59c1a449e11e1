"""CSV: a header, and then a point on each line."""

from collections.abc import Iterator

import numpy as np

from terrain._export.digits import spelled
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.features import FEATURES, names_features, point_rows
from terrain._scene.land import Land


def lines(land: Land, name: str, axes: Axes) -> Iterator[bytes | memoryview]:
    if names_features(name, land.scene):
        header = FEATURES[name].columns
        yield f"{header}\n".encode()
        for number, feature in enumerate(FEATURES[name].read(land), 1):
            line = feature.lines[0]
            values = np.column_stack([axes.placed(line[:, :3]), axes.unit * line[:, 3]])
            if name == "waterfalls":
                values = np.column_stack([values, [axes.unit * feature.properties["drop"]]])
            # A name starts with a letter and holds no punctuation, so it needs no quotes and is never a formula.
            label = f"{number},{feature.properties['name'] or ''}" if name == "roads" else f"{number}"
            yield spelled(label.encode(), values if "width" in header else values[:, :3], axes.decimals, b",")
        return
    yield b"x,y,z,rotation,scale\n"
    for values in point_rows(land, name):
        columns = axes.placed(values[:, :3]), axes.turned(values[:, 3]), axes.size * values[:, 4]
        yield spelled(b"", np.column_stack(columns), axes.decimals, b",")
