"""How large a network may be. Past these sizes it is refused before any long work starts."""

from trust_abm.errors import InputError

MAX_NODES = 5_000_000
MAX_EDGES = 20_000_000  # and as many rows in a table
MAX_BYTES = 500_000_000  # a file, and what an archive unpacks to
MAX_MATRIX_SIDE = 5_000
MAX_CELLS = 100_000_000


def within(count: float, limit: int, what: str) -> None:
    """Refuse a count past its limit."""
    if count > limit:
        raise InputError(
            f"It is past the limit of {limit:,} {what}. Use a smaller network, or build it "
            "with NetworkX and pass the graph."
        )


def check_size(nodes: float = 0, edges: float = 0) -> None:
    """Refuse too many nodes or edges."""
    within(nodes, MAX_NODES, "nodes")
    within(edges, MAX_EDGES, "edges")


def check_bytes(count: int) -> None:
    """Refuse too large a file."""
    within(count, MAX_BYTES, "bytes, unpacked")


def check_matrix(columns: int) -> None:
    """Refuse too wide a matrix that lists its zeros."""
    within(columns, MAX_MATRIX_SIDE, "columns in a matrix")
