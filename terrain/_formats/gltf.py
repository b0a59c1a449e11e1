"""The container of binary glTF 2.0: tables of JSON that describe one buffer of data."""

import json
import struct
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from terrain._core.grid import Samples

FLOAT, ARRAY_BUFFER = 5126, 34962
JSON_START = 20
"""Bytes in a file before its JSON."""
DATA_HEADER = 8
"""Bytes between the JSON and the data."""

_UNSIGNED_INT, _ELEMENT_ARRAY_BUFFER = 5125, 34963
_LINEAR, _LINEAR_MIPMAP_LINEAR, _CLAMP_TO_EDGE = 9729, 9987, 33071
_TO_Y_UP = np.array([1, 1, -1], np.float32)


class Document:
    """The description of a file's data, which grows as they are added. Methods return the new entry's index.

    A caller that streams large data reserves them with `view` and writes them itself, before any that are `stored`.
    """

    def __init__(self) -> None:
        self.length = 0
        self.data: list[bytes] = []
        self._tables: dict[str, list[Any]] = defaultdict(list)

    def add(self, table: str, /, **entry: Any) -> int:
        self._tables[table].append(entry)
        return len(self._tables[table]) - 1

    def entry(self, table: str, index: int) -> dict[str, Any]:
        return self._tables[table][index]

    def view(self, length: int, **more: int) -> int:
        view = self.add("bufferViews", buffer=0, byteOffset=self.length, byteLength=length, **more)
        self.length += length + -length % 4
        return view

    def stored(self, data: bytes, **more: int) -> int:
        self.data += [data, bytes(-len(data) % 4)]
        return self.view(len(data), **more)

    def floats(self, values: np.ndarray, **view: int) -> int:
        """Stores rows of numbers, and returns their accessor."""
        stored = self.stored(values.astype("<f4").tobytes(), **view)
        return self.add(
            "accessors", bufferView=stored, componentType=FLOAT, count=len(values), type=f"VEC{values.shape[1]}"
        )

    def indices(self, count: int) -> int:
        """Reserves so many 32-bit corners of triangles."""
        view = self.view(4 * count, target=_ELEMENT_ARRAY_BUFFER)
        return self.add("accessors", bufferView=view, componentType=_UNSIGNED_INT, count=count, type="SCALAR")

    def texture(self, png_view: int) -> dict[str, int]:
        """What a material names it by."""
        image = self.add("images", bufferView=png_view, mimeType="image/png")
        edges = {"wrapS": _CLAMP_TO_EDGE, "wrapT": _CLAMP_TO_EDGE}
        sampler = self.add("samplers", magFilter=_LINEAR, minFilter=_LINEAR_MIPMAP_LINEAR, **edges)
        return {"index": self.add("textures", sampler=sampler, source=image)}

    def material(self, name: str, surface: Mapping[str, Any], **more: Any) -> int:
        return self.add("materials", name=name, pbrMetallicRoughness={**surface, "metallicFactor": 0}, **more)

    def extension(self, name: str, **settings: Any) -> dict[str, Any]:
        """The `extensions` of an entry that uses one, which readers are free to ignore."""
        if name not in self._tables["extensionsUsed"]:
            self._tables["extensionsUsed"].append(name)
        return {name: settings}

    def mesh(self, name: str, attributes: Mapping[str, int], indices: int, material: int) -> int:
        primitive = {"attributes": attributes, "indices": indices, "material": material}
        return self.add("meshes", name=name, primitives=[primitive])

    def stored_mesh(
        self, name: str, attributes: Mapping[str, Samples | None], triangles: np.ndarray, material: int
    ) -> int:
        given = {attribute: values for attribute, values in attributes.items() if values is not None}
        accessors = {attribute: self.floats(values, target=ARRAY_BUFFER) for attribute, values in given.items()}
        self.entry("accessors", accessors["POSITION"]).update(bounds(given["POSITION"]))
        self.data.append(triangles.astype("<u4").tobytes())
        return self.mesh(name, accessors, self.indices(triangles.size), material)

    def text(self, roots: list[int], nodes: str = "") -> str:
        """`nodes` is that table's entries as JSON, for a caller with too many to `add`."""
        head = {"asset": {"version": "2.0", "generator": "Terrain"}, "scene": 0}
        if not roots:
            return compact({**head, "scenes": [{}]})
        text = compact({**head, "scenes": [{"nodes": roots}], **self._tables, "buffers": [{"byteLength": self.length}]})
        return f'{text[:-1]},"nodes":[{nodes}]}}' if nodes else text

    def head(self, text: str, room: int) -> bytes:
        """All that comes before the data, with the JSON padded to `room` bytes."""
        data_header = struct.pack("<I4s", self.length, b"BIN") if self.length else b""
        total = JSON_START + room + len(data_header) + self.length
        return struct.pack("<4sIII4s", b"glTF", 2, total, room, b"JSON") + text.encode().ljust(room) + data_header

    def file(self, roots: list[int]) -> bytes:
        """The whole of a file whose data are all stored."""
        text = self.text(roots)
        return b"".join([self.head(text, len(text) + -len(text) % 4), *self.data])


def y_up(vectors: np.ndarray) -> np.ndarray:
    """(east, north, up) as (east, up, -north), the right-handed frame of OBJ and glTF."""
    return vectors[:, [0, 2, 1]] * _TO_Y_UP


def compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def bounds(positions: Samples) -> dict[str, list[float]]:
    return {"min": positions.min(axis=0).tolist(), "max": positions.max(axis=0).tolist()}
