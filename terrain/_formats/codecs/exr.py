"""Writing OpenEXR. Its library takes only whole images, so the scan lines are streamed here."""

import struct
from functools import partial
from pathlib import Path

import numpy as np
from isal import isal_zlib

from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.parallel import in_order
from terrain._formats.storage import Storage, blocks

SIGNATURE = b"\x76\x2f\x31\x01"

_ZIP, _ZIP_ROWS = 3, 16
_FLOAT = 2
_NAMES = {1: "Y", 3: "RGB", 4: "RGBA"}


def write(file: Path, layer: Layer, storage: Storage) -> None:
    window = layer.window
    if storage.as_rgb and layer.channels == 1:
        channels = dict.fromkeys("RGB", 0)
    else:
        names = _NAMES.get(layer.channels) or [f"{layer.name}.{index + 1:02}" for index in range(layer.channels)]
        channels = {name: index for index, name in enumerate(names)}
    channels = dict(sorted(channels.items()))
    header = _header(window, list(channels))
    offsets = []
    with file.open("wb") as out:
        out.write(header + bytes(8 * -(-window.rows // _ZIP_ROWS)))
        for band, values in blocks(layer, _ZIP_ROWS * max((1 << 18) // window.columns, 1), window.columns):
            starts = range(0, band.rows, _ZIP_ROWS)
            packed = in_order(partial(_block, values, list(channels.values())), starts)
            for start, data in zip(starts, packed, strict=True):
                offsets.append(out.tell())
                out.write(struct.pack("<ii", band.row - window.row + start, len(data)) + data)
        out.seek(len(header))
        out.write(np.array(offsets, "<u8").data)


def _header(window: Window, names: list[str]) -> bytes:
    box = struct.pack("<4i", 0, 0, window.columns - 1, window.rows - 1)
    channels = b"".join(name.encode() + struct.pack("<xi4xii", _FLOAT, 1, 1) for name in names) + b"\0"
    attributes = (
        ("channels", "chlist", channels),
        ("compression", "compression", bytes([_ZIP])),
        ("dataWindow", "box2i", box),
        ("displayWindow", "box2i", box),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", struct.pack("<2f", 0, 0)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
    )
    fields = (f"{name}\0{kind}\0".encode() + struct.pack("<i", len(data)) + data for name, kind, data in attributes)
    return SIGNATURE + struct.pack("<i", 2) + b"".join(fields) + b"\0"


def _block(values: Samples, channels: list[int], start: int) -> bytes:
    """ZIP compression: even bytes then odd ones, as differences, deflated; or plain where that is no smaller."""
    lines = np.atleast_3d(values[start : start + _ZIP_ROWS]).transpose(0, 2, 1)[:, channels]
    plain = np.ascontiguousarray(lines, "<f4").reshape(-1).view("<u2")
    split = np.concatenate((plain.astype(np.uint8), (plain >> 8).astype(np.uint8)))
    differences = split.copy()
    differences[1:] -= split[:-1] ^ 128
    packed = isal_zlib.compress(differences.data, 1)
    return packed if len(packed) < plain.nbytes else plain.tobytes()
