"""What the entries of a table show of a matrix: its shape, its diagonal and its symmetry."""

from trust_abm.networks.files.table import Row
from trust_abm.networks.files.values import to_entry

SAMPLE_ROWS = 20
SURELY_WIDE = 5  # an edge list seldom has this many columns, all numbers, and as many rows


def has_ids_beside_ticks(rows: list[Row]) -> bool:
    """Whether each row has a first cell of its own, and then only 0s and 1s."""
    body = beside_labels(rows)
    return len(body) > 2 and is_binary(body)


def is_hollow(body: list[Row]) -> bool:
    """Whether no node has a tie to itself."""
    return all(entry(body, index, index) == 0 for index in range(len(body)))


def is_symmetric(body: list[Row]) -> bool:
    """Whether the first rows equal the first columns."""
    cells = ((i, j) for i in range(len(body))[:SAMPLE_ROWS] for j in range(i, len(body)))
    return all(entry(body, i, j) == entry(body, j, i) for i, j in cells)


def is_binary(body: list[Row]) -> bool:
    """Whether the first rows hold only 0s and 1s."""
    return all(to_entry(cell) in (0, 1) for cell in set().union(*body[: 10 * SAMPLE_ROWS]))


def is_square(body: list[Row]) -> bool:
    """Whether these are entries, as many across as down. A triangle or blanks leave rows short."""
    size, lengths = len(body), set(map(len, body))
    if not size - 1 <= max(lengths) <= size:
        return False
    # One stray word should be reported as a fault of the matrix.
    rim = {cell for index in range(size) for cell in ((0, index), (size - 1, index), (index, 0))}
    if sum(entry(body, *cell) is None for cell in rim) > (size > 2):
        return False
    return lengths == {size} or (len(diagonal(body)) == 1 and is_hollow(body))


def diagonal(body: list[Row]) -> set[str]:
    """The different cells on the diagonal."""
    return {row[index] if row[index:] else "" for index, row in enumerate(body)}


def is_like_ties(body: list[Row]) -> bool:
    """Whether a square of numbers is a matrix, and not a few ties with their weights."""
    ends = {to_entry(cell) for row in body for cell in row[:2]}
    if is_hollow(body) or ends <= {0, 1} or len(body) >= SURELY_WIDE:
        return True
    fractions = any(value and value % 1 for value in ends)
    return is_symmetric(body) and (len(body) > 3 or fractions)


def beside_labels(rows: list[Row]) -> list[Row]:
    """The rows without their first cells, or none if those could be no labels."""
    return [row[1:] for row in rows] if len({row[0] for row in rows}) == len(rows) else []


def entry(body: list[Row], row: int, column: int) -> float | None:
    """The value of a cell: 0 past the end of its row, and None for a word."""
    return to_entry(body[row][column]) if column < len(body[row]) else 0
