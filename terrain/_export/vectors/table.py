"""CSV: a header, and then a point on each line."""

from collections.abc import Iterator

import numpy as np

from terrain._export.digits import spelled
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.features import FEATURES, names_features
from terrain._maps.scatter import point_blocks
from terrain._scene.land import Land

_COLUMNS = {
    "rivers": "line,x,y,z,width",
    "lakes": "line,x,y,z",
    "waterfalls": "id,x,y,z,width,drop",
    "roads": "line,name,x,y,z,width",
    "contours": "line,x,y,z",
}
_RUN = 1 << 16


def lines(land: Land, name: str, axes: Axes | None) -> Iterator[bytes | memoryview]:
    axes = axes or Axes()
    if names_features(name, land.scene):
        yield f"{_COLUMNS[name]}\n".encode()
        for number, feature in enumerate(FEATURES[name](land), 1):
            line = feature.lines[0]
            values = np.column_stack([axes.placed(line[:, :3]), axes.unit * line[:, 3]])
            if name == "waterfalls":
                values = np.column_stack([values, [axes.unit * feature.properties["drop"]]])
            # A name starts with a letter and holds no punctuation, so it needs no quotes and is never a formula.
            label = f"{number},{feature.properties['name'] or ''}" if name == "roads" else f"{number}"
            yield spelled(label.encode(), values if "width" in _COLUMNS[name] else values[:, :3], axes.decimals, b",")
        return
    yield b"x,y,z,rotation,scale\n"
    for block in point_blocks(land, name):
        for start in range(0, len(block), _RUN):
            values = block[start : start + _RUN].view((np.float64, 5))
            columns = axes.placed(values[:, :3]), axes.turned(values[:, 3]), axes.size * values[:, 4]
            yield spelled(b"", np.column_stack(columns), axes.decimals, b",")
