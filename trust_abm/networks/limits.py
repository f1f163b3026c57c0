"""How large a network may be. Past these sizes it is refused before any long work starts."""

from trust_abm.errors import InputError

MAX_NODES = 5_000_000
MAX_EDGES = 20_000_000
MAX_BYTES = 500_000_000  # a file, and what an archive unpacks to
MAX_XML_BYTES = 250_000_000  # the parsed tree is about twenty times the size of its text
MAX_CELLS = 50_000_000  # a table or a dense matrix


def within(count: float, limit: int, what: str) -> None:
    """Refuse a count past its limit."""
    if count > limit:
        raise InputError(
            f"It is past the limit of {limit:,} {what}. Use a smaller network, or build it "
            "with NetworkX and pass the graph."
        )
