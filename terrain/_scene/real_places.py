"""What a scene's `import` steps need to know of each other and of its `[grid]`."""

from dataclasses import replace

from terrain._formats.mosaics.crop import Crop
from terrain._scene.entry import Entry, SharedKeys
from terrain._scene.steps.import_file import Import


def with_files_placed(entries: list[Entry], cut: Crop | None) -> list[Entry]:
    """Each file is read only as far as `cut` reaches, and tiles that each have a step become one mosaic."""
    entries = [
        replace(entry, step=entry.step.cut_to(cut)) if cut and isinstance(entry.step, Import) else entry
        for entry in entries
    ]
    first = next((index for index, entry in enumerate(entries) if isinstance(entry.step, Import)), len(entries))
    for index in range(first + 1, len(entries)):
        if not (joined := _joined(entries[index - 1], entries[index])):
            break
        # The last of the steps reads the files of all, and is added to the land below as the first was.
        blend = entries[index - 1].shared.blend or "add"
        entries[index] = replace(entries[index], step=joined, shared=SharedKeys(blend=blend))
        entries[first:index] = [Entry("import", joined, SharedKeys(blend=blend, enabled=False))] * (index - first)
    return entries


def _joined(earlier: Entry, later: Entry) -> Import | None:
    """One step for both, if the later replaces a part of the land or lies beside it."""
    if not (isinstance(earlier.step, Import) and isinstance(later.step, Import) and later.shared.blend == "replace"):
        return None
    if any(shared.mask is not None or shared.name or not shared.enabled for shared in (earlier.shared, later.shared)):
        return None
    land, own = earlier.step.mosaic.grid, later.step.mosaic.grid
    # The south-west tile of a landscape that is nowhere on Earth lies at zero, which elsewhere means no position.
    are_own_tiles = not own.whole.place.crs and not land.whole.place.crs and bool(own.place) != bool(land.place)
    have_coordinates = all(file.metadata.transform for step in (earlier.step, later.step) for file in step.mosaic.files)
    if have_coordinates and (later.step.lies_by(land) or are_own_tiles) and not later.step.covers(land):
        return later.step.over(earlier.step)
    return None
