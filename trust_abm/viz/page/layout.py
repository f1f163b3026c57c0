"""Where each node is drawn. One network always gets one layout."""

from functools import lru_cache
from numbers import Real

import networkx as nx
import numpy as np
from numpy import ndarray
from scipy import fft, ndimage, sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from trust_abm.engine.view import View

_SMALL = 120  # Kamada and Kawai's layout is the clearest, but its cost is quadratic
_PIVOTS = 40
_MESH = 128
_STEPS = 200


def positions(graph: nx.Graph, view: View) -> ndarray:
    """An (x, y) in the unit square for each node: its attributes x and y, if all have them."""
    given = [[graph.nodes[node].get(axis) for axis in "xy"] for node in view.nodes]
    if all(isinstance(value, Real) for pair in given for value in pair):
        points = np.array(given, float) * (1, -1)  # a screen's y points down
        if np.isfinite(points).all() and np.ptp(points, axis=0).any():
            return _in_unit_square(points).astype(np.float32)
    return _computed(view.start.astype(np.int64).tobytes(), view.neighbor.tobytes())


@lru_cache(maxsize=16)
def _computed(start: bytes, neighbor: bytes) -> ndarray:
    starts = np.frombuffer(start, np.int64).astype(np.int32)
    neighbors = np.frombuffer(neighbor, np.uint32).astype(np.int32)
    count = len(starts) - 1
    adjacency = sparse.csr_array((np.ones(len(neighbors)), neighbors, starts), (count, count))
    points = _by_distance(adjacency)
    if count <= _SMALL:
        hops = _hops(adjacency, np.arange(count))
        placed = nx.kamada_kawai_layout(
            nx.empty_graph(count),
            dist={node: dict(enumerate(row)) for node, row in enumerate(hops)},
            pos=dict(enumerate(points)),
        )
        points = np.array(list(placed.values()))
    else:
        points = _by_forces(adjacency, points)
    return _in_unit_square(_spaced(_in_unit_square(_turned(points)))).astype(np.float32)


def _hops(adjacency: sparse.csr_array, sources: ndarray) -> ndarray:
    """Distances from the sources. Another component is a little beyond the farthest node."""
    hops = csgraph.dijkstra(adjacency, unweighted=True, indices=sources)
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() * 0.75 + 1)


def _by_distance(adjacency: sparse.csr_array) -> ndarray:
    """A rough start with no folds in it: Brandes and Pich's pivot MDS."""
    count, rng = adjacency.shape[0], np.random.default_rng(0)
    squares = _hops(adjacency, rng.permutation(count)[:_PIVOTS]).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    points = squares @ np.linalg.eigh(squares.T @ squares)[1][:, :-3:-1]
    # Nodes with the same neighbours would coincide, and no force would part them.
    return _in_unit_square(points) + rng.normal(0, 0.01, points.shape)


def _by_forces(adjacency: sparse.csr_array, points: ndarray) -> ndarray:
    """Springs along ties, and repulsion between all nodes, summed on a mesh in linear time."""
    degree = adjacency.sum(axis=1)[:, None]
    side = 2 * _MESH  # half of it stays empty, so that no push wraps round
    offsets = fft.fftfreq(side, 1 / side).astype(np.float32)
    x, y = np.meshgrid(offsets, offsets, indexing="ij")
    push_of_one = fft.rfft2(np.array([x, y]) / (x**2 + y**2 + 1))
    for step in np.geomspace(0.04, 0.002, _STEPS):
        points = _in_unit_square(points)
        cells = points * (_MESH - 1)
        crowd = np.zeros((side, side), np.float32)
        np.add.at(crowd, tuple(np.rint(cells).astype(int).T), 1)
        field = fft.irfft2(fft.rfft2(crowd) * push_of_one)
        push = np.column_stack([ndimage.map_coordinates(f, cells.T, order=1) for f in field])
        centred = points - points.mean(axis=0)
        # The pull to the centre keeps separate components in sight.
        pull = (adjacency @ points - degree * points) / np.sqrt(degree + 1) - 0.1 * centred
        # Scaled so that the two balance overall, and only the shape changes.
        force = pull + push * -(pull * centred).sum() / (push * centred).sum()
        force /= np.sqrt(degree + 1)
        points = points + force / np.maximum(2, np.linalg.norm(force, axis=1)[:, None] / step)
    return points


def _turned(points: ndarray) -> ndarray:
    """The points at the angle at which they fit in the smallest square."""
    turned = (points @ (1, 1j))[:, None] * np.exp(1j * np.radians(np.arange(0, 90, 2)))
    best = turned[:, np.maximum(np.ptp(turned.real, axis=0), np.ptp(turned.imag, axis=0)).argmin()]
    return np.column_stack([best.real, best.imag])


def _spaced(points: ndarray) -> ndarray:
    """The points, with those that would hide each other pushed apart."""
    room = min(0.1, 0.7 / np.sqrt(len(points)))
    for _ in range(60):
        distances, nearest = KDTree(points).query(points, range(2, 8), distance_upper_bound=room)
        near = np.isfinite(distances) & (distances > 0)
        overlap = room / np.where(near, distances, room) - 1
        away = points[:, None] - points[np.where(near, nearest, 0)]
        points = points + 0.4 * (away * overlap[..., None]).sum(axis=1)
    return points


def _in_unit_square(points: ndarray) -> ndarray:
    return (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
