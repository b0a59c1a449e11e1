"""Whatever is done to a file that we parse ourselves, it gives a land or an `InputError`.

Long runs of one character find patterns that take quadratic time: at this length they would take minutes.
"""

import random
import re
import struct

import numpy as np
import pytest
from formats.samples import UTM, hills, layer_of, load, plain_png, png_chunk, write

from terrain import InputError

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")

WORDS = b'0 -1 1e308 -1e308 1e-320 nan inf 99999999999999999999999 2.5 null true [] {} "" , \xff \0 1e999'.split()
RUNS = b" \n,;.0-a[<("
TRIALS = 120


def mutated(data, chance):
    at, end = sorted(chance.randrange(len(data) + 1) for _ in range(2))
    numbers = list(re.finditer(rb"-?[\d.]+", data))[:40]
    match chance.randrange(8):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + data[min(end, at + 9) :]
        case 2:
            return data[:at] + chance.randbytes(1) + data[at + 1 :]
        case 3:
            return data[:end] + data[at:]
        case 4:
            return data[:at] + bytes([chance.choice(RUNS)]) * 100_000 + data[at : chance.choice([at, None])]
    start, stop = chance.choice(numbers).span() if numbers else (at, at)
    return data[:start] + chance.choice(WORDS) + data[stop:]


def outcome(path):
    try:
        land, _ = load(path)
    except InputError as error:
        assert len(str(error)) < 1000
        return "refused"
    assert np.isfinite(land.heights).all()
    assert 0 < land.cell_size < np.inf
    assert np.isfinite(land.origin).all()
    return "read"


@pytest.mark.parametrize(
    ("source", "name"),
    [
        *(("a.asc", name) for name in ("a.asc", "a.prj")),
        *(("a.png", name) for name in ("a.png.json", "a.pgw", "a.png.aux.xml")),
        ("a.xyz", "a.xyz"),
    ],
)
def test_text(tmp_path, source, name):
    if source == "a.xyz":
        (tmp_path / source).write_text("".join(f"{x} {y} {z:.1f}\n" for (y, x), z in np.ndenumerate(hills(3, 4))))
    else:
        write(tmp_path / source, layer_of(hills(3, 4), UTM), sidecar=name.endswith("json"))
    original, chance, outcomes = (tmp_path / name).read_bytes(), random.Random(name), set()
    for _ in range(TRIALS):
        (tmp_path / name).write_bytes(mutated(original, chance))
        outcomes.add(outcome(tmp_path / source))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("interlaced", [False, True])
def test_png(tmp_path, interlaced):
    """The checksums are made right again, so that the change reaches the decoder."""
    path = plain_png(tmp_path / "a.png", (hills(9, 11)[..., None] + 300).astype(np.uint16), interlaced)
    data, chance, outcomes = path.read_bytes(), random.Random(interlaced), set()
    for _ in range(2 * TRIALS):
        chunks = {b"IHDR": data[16:29], b"PLTE": bytes(range(90)), b"tRNS": b"\0\7", b"IDAT": data[41:-16]}
        kind = chance.choice(list(chunks))
        chunks[kind] = mutated(chunks[kind], chance)
        if chance.random() < 0.5:
            sides = (chance.choice([0, 1, 2, 5, 9, 2**31]) for _ in range(2))
            layout = chance.choice([1, 2, 4, 8, 16]), chance.choice([0, 2, 3, 4, 6]), interlaced
            chunks[b"IHDR"] = struct.pack(">IIBBxx?", *sides, *layout)
        path.write_bytes(data[:8] + b"".join(png_chunk(*chunk) for chunk in chunks.items()) + data[-12:])
        outcomes.add(outcome(path))
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("filler", " ,")
def test_a_long_header_is_refused(tmp_path, filler):
    (tmp_path / "a.asc").write_text("ncols " + filler * 100_000)
    assert outcome(tmp_path / "a.asc") == "refused"
