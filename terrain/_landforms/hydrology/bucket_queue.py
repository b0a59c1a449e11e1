"""A priority queue of cells for kernels, with a constant cost for each (Dial, 1969).

Priorities are whole numbers, called buckets, and each bucket is a first-in-first-out list.
"""

from typing import Any, NamedTuple

import numpy as np

from terrain._core.kernels.jit import inlined
from terrain._landforms.hydrology.drainage import Indices

_NEXT, _CELL, _ORIGIN = range(3)
_RECYCLED, _UNUSED = range(2)


class BucketQueue(NamedTuple):
    nodes: Indices
    """Rows of the next node or 0, a cell, and the cell that queued it. Node b is the head of bucket b."""
    tails: Indices
    free: np.ndarray
    """The list of recycled nodes, which are still in the processor's cache, and the first node never used."""

    @classmethod
    def empty(cls, buckets: int, capacity: int) -> "BucketQueue":
        nodes = np.empty((buckets + capacity, 3), np.int32)
        nodes[:buckets] = 0
        return cls(nodes, np.arange(buckets, dtype=np.int32), np.array([0, buckets], np.int64))


# An unsigned index spares Numba's check for negative ones.
@inlined
def push(queue: BucketQueue, bucket: Any, cell: Any, origin: Any) -> None:
    nodes, tails, free = queue
    recycled = free[_RECYCLED]
    node = np.uint64(recycled if recycled else free[_UNUSED])
    free[_RECYCLED] = nodes[np.uint64(recycled), _NEXT] * (recycled != 0)
    free[_UNUSED] += recycled == 0
    nodes[node, _NEXT], nodes[node, _CELL], nodes[node, _ORIGIN] = 0, cell, origin
    nodes[np.uint64(tails[np.uint64(bucket)]), _NEXT], tails[np.uint64(bucket)] = node, node


@inlined
def pop(queue: BucketQueue, bucket: Any) -> tuple[Any, Any]:
    """The oldest cell of a bucket that is not empty, and the cell that queued it."""
    (nodes, tails, free), head = queue, np.uint64(bucket)
    node = np.uint64(nodes[head, _NEXT])
    following = nodes[node, _NEXT]
    nodes[head, _NEXT], nodes[node, _NEXT], free[_RECYCLED] = following, free[_RECYCLED], node
    tails[head] = tails[head] if following else bucket
    return np.int64(nodes[node, _CELL]), nodes[node, _ORIGIN]


@inlined
def next_node(queue: BucketQueue, node: Any) -> Any:
    """The node after this one, or the first of this bucket. 0 if there is none."""
    return np.int64(queue.nodes[np.uint64(node), _NEXT])


@inlined
def cell_at(queue: BucketQueue, node: Any) -> Any:
    return np.int64(queue.nodes[np.uint64(node), _CELL])
