"""Pajek's .net files: *Vertices, then any of *Edges, *Arcs, their lists, and *Matrix."""

import re

from trust_abm.errors import InputError
from trust_abm.networks import limits
from trust_abm.networks.files.delimited import words
from trust_abm.networks.files.text import lines
from trust_abm.networks.files.values import is_integer, to_number
from trust_abm.networks.listing import Attributes, Listing, Tie
from trust_abm.networks.options import Options, place_of
from trust_abm.networks.report import Report, shown

_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_TIES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_RELATION = re.compile(r": ?(\d+) ?(.*)")  # as in `*Arcs :2 "advice"`


def read_pajek(text: str, options: Options, report: Report) -> Listing:
    """The first network of the file: all of its relations, or the one that `sheet` chooses."""
    reader = _Reader()
    section = None
    for number, line in enumerate(lines(text), 1):
        cells = words(line)
        if not cells or cells[0].startswith(("%", "#")):
            continue
        if cells[0].startswith("*") and reader.nodes and cells[0].lower() not in _TIES:
            report.say(f"Only its first network was read, up to {shown(line)} on line {number}.")
            break
        try:
            if cells[0].startswith("*"):
                reader.begin(section := cells[0].lower(), cells[1:])
            else:
                reader.read(section, cells)
        except InputError as error:
            raise InputError(f"Line {number}, {shown(line.strip())}: {error}") from None
    reader.end_matrix()
    names, chosen = list(reader.relations.values()), None
    if names and options.sheet is not None:
        chosen = list(reader.relations)[place_of(options.sheet, names, "relation")]
    elif names[1:]:
        choices = options.choices("sheet", names, range(len(names)))
        report.say(f"Its {len(names):,} relations were read as one. To choose, pass {choices}.")
    edges, arcs = (
        [tie for relation, tie in ties if chosen in (None, relation)]
        for ties in (reader.edges, reader.arcs)
    )
    return Listing.of(reader.nodes, edges, arcs, reader.has_arcs, ("label",)).weigh_the_rest()


class _Reader:
    def __init__(self) -> None:
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[tuple[str, Tie]] = []  # each with the number of its relation
        self.arcs: list[tuple[str, Tie]] = []
        self.relations: dict[str, str] = {}  # the name for each number
        self.relation = ""
        self.has_arcs = False
        self.first_mode = 0  # how many vertices are of the first kind, if there are two
        self.entries = 0  # how many of a matrix have been read

    def begin(self, section: str, arguments: list[str]) -> None:
        self.end_matrix()
        self.has_arcs |= section.startswith("*arcs")
        if numbered := _RELATION.fullmatch(" ".join(arguments)):
            self.relations[numbered[1]] = numbered[2] or self.relations.get(numbered[1], "")
        self.relation = numbered[1] if numbered else ""
        if section == "*vertices":
            if not arguments or not all(map(is_integer, arguments[:2])):
                raise InputError("Write the number of vertices after *Vertices.")
            count, self.first_mode, *_ = *map(int, arguments[:2]), 0
            limits.check_size(count)
            self.nodes = {
                str(i): {"bipartite": int(i > self.first_mode)} if self.first_mode else {}
                for i in range(1, count + 1)
            }
        elif section == "*matrix":
            limits.check_matrix(self._shape()[1])

    def read(self, section: str | None, cells: list[str]) -> None:
        ties = self.edges if section in ("*edges", "*edgeslist") else self.arcs
        relation = self.relation
        if section in _TIES and cells[1:] and cells[0].endswith(":"):  # as in `2: 1 3`
            self.relations.setdefault(relation := cells.pop(0)[:-1], "")
        if section == "*vertices":
            self.nodes[self._vertex(cells[0])].update(_vertex_attributes(cells[1:]))
        elif section in ("*edges", "*arcs"):
            if len(cells) < 2:
                raise InputError("A tie needs two vertices. Add the other.")
            weight = to_number(cells[2]) if cells[2:] else None
            data = _pairs(cells[2:]) if weight is None else {"weight": weight} | _pairs(cells[3:])
            ties.append((relation, (self._vertex(cells[0]), self._vertex(cells[1]), data)))
        elif section in ("*edgeslist", "*arcslist"):
            source, *targets = map(self._vertex, cells)
            ties.extend((relation, (source, target, {})) for target in targets)
        elif section == "*matrix":
            self._matrix_row(cells)
        limits.check_size(edges=len(ties))

    def end_matrix(self) -> None:
        height, width = self._shape()
        if self.entries not in (0, height * width):
            raise InputError(
                f"The matrix has {self.entries:,} entries, not {height} by {width}. Correct it."
            )
        self.entries = 0

    def _shape(self) -> tuple[int, int]:
        return self.first_mode or len(self.nodes), len(self.nodes) - self.first_mode

    def _matrix_row(self, cells: list[str]) -> None:
        height, width = self._shape()
        for cell in cells:
            weight = 0 if cell == "0" else to_number(cell)
            if weight is None or self.entries >= height * width:
                raise InputError(f"The matrix must be {height} by {width} numbers. Correct it.")
            if weight:
                row, column = divmod(self.entries, width)
                tie = str(row + 1), str(self.first_mode + column + 1), {"weight": weight}
                (self.edges if self.first_mode else self.arcs).append((self.relation, tie))
            self.entries += 1

    def _vertex(self, cell: str) -> str:
        if cell not in self.nodes and cell.lstrip("0") not in self.nodes:
            raise InputError(
                f"{shown(cell)} is not a vertex from 1 to {len(self.nodes)}. Correct it, or the "
                "count after *Vertices."
            )
        return cell.lstrip("0")


def _vertex_attributes(cells: list[str]) -> Attributes:
    """From `label x y z shape key value ...`, of which any part may be left out."""
    data: Attributes = {"label": cells.pop(0)} if cells else {}
    for axis in "xyz":
        if cells and (value := to_number(cells[0])) is not None:
            data[axis] = value
            del cells[0]
    if cells and cells[0].lower() in _SHAPES:
        data["shape"] = cells.pop(0)
    return data | _pairs(cells)


def _pairs(cells: list[str]) -> Attributes:
    return {
        key: value if (number := to_number(value)) is None else number
        for key, value in zip(cells[::2], cells[1::2], strict=False)
    }
