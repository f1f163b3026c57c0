"""Which format or layout a file is in, and the way from its bytes to a graph."""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from pathlib import PurePath

import networkx as nx

from trust_abm.errors import InputError
from trust_abm.networks.files import edge_list, lists, matrix_market, surveys
from trust_abm.networks.files.archives import unpack
from trust_abm.networks.files.arrays import is_array, read_array
from trust_abm.networks.files.delimited import read_delimited
from trust_abm.networks.files.gml import read_gml
from trust_abm.networks.files.markup import read_gexf, read_graphml
from trust_abm.networks.files.matrix import read_matrix
from trust_abm.networks.files.matrix_forms import is_matrix
from trust_abm.networks.files.node_link import read_node_link
from trust_abm.networks.files.pajek import read_pajek
from trust_abm.networks.files.printed import read_printed
from trust_abm.networks.files.shaping import shape
from trust_abm.networks.files.table import Table, plain
from trust_abm.networks.files.text import decode
from trust_abm.networks.files.ucinet import read_ucinet
from trust_abm.networks.files.workbook import is_workbook, read_workbook, sheet_names, zipped_names
from trust_abm.networks.listing import Listing
from trust_abm.networks.node_table import describe, read_node_table
from trust_abm.networks.options import TABLE_PREFIX, Options
from trust_abm.networks.report import Report
from trust_abm.networks.simple import simple_graph


def _shows(sign: str) -> Callable[[str], object]:
    return re.compile(sign, re.IGNORECASE | re.MULTILINE).search


# Each format, with the test of a file's top that tells it, and its reader.
_FORMATS: dict[str, tuple[Callable[[str], object], Callable[[str, Options, Report], Listing]]] = {
    "graphml": (_shows(r"\A(?=<)[\s\S]*?<(\w+:)?graphml\b"), read_graphml),
    "gexf": (_shows(r"\A(?=<)[\s\S]*?<(\w+:)?gexf\b"), read_gexf),
    "json": (_shows(r'\A(\{\s*"[^"]*"\s*:|\[\s*\{)'), read_node_link),
    "matrix_market": (_shows(r"\A%+ ?MatrixMarket"), matrix_market.read_matrix_market),
    "pajek": (_shows(r"^[ \t]*\*(vertices[ \t]+\d|network\b)"), read_pajek),
    "gml": (_shows(r'(^|["\d] +)[ \t]*graph\s*\['), read_gml),
    "ucinet": (_shows(r"\Adl[\s,:]+(n[rcm]?\w*\s*=|[\s\S]*\bdata\s*:)"), read_ucinet),
    "tgf": (lists.is_tgf, lists.read_tgf),
    "lgl": (lists.is_lgl, lists.read_lgl),
}
# Any other file is a table, and is read in the first layout that fits.
_LAYOUTS: dict[str, tuple[Callable[[Table], bool], Callable[[Table, Report], Listing]]] = {
    "konect": (edge_list.is_konect, edge_list.read_konect),
    "adjacency_list": (surveys.is_adjacency_list, surveys.read_adjacency_list),
    "survey": (surveys.is_survey, surveys.read_survey),
    "matrix": (is_matrix, read_matrix),
    "edge_list": (lambda table: True, edge_list.read_edge_list),
    "sif": (lambda table: False, lists.read_sif),  # only by its suffix, or on request
}
_FOREIGN = {
    "a web page, or XML of another kind": r"<(\?xml|!doctype|html)",
    "in Graphviz's DOT language": r"(strict\s+)?(di)?graph\b[^\n{]*\s?\{\s*(?!['}])",
    "in Gephi's GDF format": r"nodedef>",
    "in NetDraw's VNA format": r"\*(node|tie) (data|properties)",
    "in the DIMACS format": r"(c( .*)?\n+)*p (edges?|sp|col|max|min) +\d+ +\d+ *\n",
    "in LEDA's format": r"(#.*\n)*LEDA\.GRAPH\b",
    "in the graph6 or sparse6 format": r">>(graph|sparse)6<<",
    "a Git LFS pointer, not the data": r"version https://git-lfs",
}
_SUFFIXES = {
    ".gml": "gml",
    ".mtx": "matrix_market",
    ".adjlist": "adjacency_list",
    ".json": "json",
    ".sif": "sif",
    ".lgl": "lgl",
    ".tgf": "tgf",
}
_TIE_SHEETS = ("edges", "edgelist", "ties", "links", "network", "matrix", "connections")


def read_graph(
    data: bytes,
    name: str,
    directed: bool | None,
    options: Options,
    report: Report,
    of_sheet: Options | None = None,
) -> nx.Graph:
    """The simple graph in the bytes of the file called `name`. `of_sheet` reads its node sheet."""
    inner, inner_name = unpack(data, name, options, _TIE_SHEETS)
    listing = _read(inner, inner_name, options, report)
    if options.member is None and options.sheet is None and _has_node_sheet(data, inner):
        of_sheet = of_sheet or Options(prefix=TABLE_PREFIX, given=options.given)
        _add_node_sheet(listing, data, replace(of_sheet, unknown=of_sheet.unknown or "add"), report)
    listing = shape(listing, directed, options, report)  # which frees the ids as text
    return simple_graph(listing, directed, report, options)


def _read(data: bytes, name: str, options: Options, report: Report) -> Listing:
    kind = options.format
    if is_array(data):
        report.read_as["format"] = "matrix"
        return read_array(data)
    if is_workbook(data):
        if kind in _FORMATS:
            raise InputError(f"It is a workbook, not {kind}. Leave the format out.")
        return _read_table(read_workbook(data, options, report, _TIE_SHEETS), report)
    text = decode(data, options, report)
    if kind in (None, "json", *_LAYOUTS) and (table := read_printed(text, options, report)):
        return _read_table(table, report)
    kind = kind or _announced_format(text, name, options, report)
    if kind in _FORMATS:
        report.read_as["format"] = kind
        return _FORMATS[kind][1](text, options, report)
    tabs = "\t" if kind == "sif" and "\t" in text else None  # then names may hold spaces
    options = replace(options, format=kind, delimiter=options.delimiter or tabs)
    return _read_table(read_delimited(text, options, report), report)


def _read_table(table: Table, report: Report) -> Listing:
    kind = table.options.format or next(kind for kind, (fits, _) in _LAYOUTS.items() if fits(table))
    report.read_as["format"] = kind
    return _LAYOUTS[kind][1](table, report)


def _announced_format(text: str, name: str, options: Options, report: Report) -> str | None:
    """The format that the top of the file shows, or failing that its name."""
    top = text[:20_000].lstrip()
    kind = next((kind for kind, (shows, _) in _FORMATS.items() if shows(top)), None)
    for what, sign in _FOREIGN.items():
        if kind is None and re.match(sign, top, re.IGNORECASE):
            raise InputError(
                f"It seems to be {what}. Export the network as an edge list or GraphML."
            )
    kind = kind or _SUFFIXES.get(PurePath(name).suffix.lower())
    if kind is None:
        lists.note_lgl(top, options, report)
    return None if kind == "matrix_market" and not matrix_market.has_size(text) else kind


def _has_node_sheet(packed: bytes, data: bytes) -> bool:
    """Whether it is a workbook of NodeXL or Kumu, or an archive such as Netzschleuder's."""
    if is_workbook(data):
        sheets = sheet_names(data)
        return {"edges", "vertices"} <= sheets or {"connections", "elements"} <= sheets
    return {"edges", "nodes"} <= {plain(PurePath(name).stem) for name in zipped_names(packed)}


def _add_node_sheet(listing: Listing, data: bytes, options: Options, report: Report) -> None:
    names: dict[str, Hashable] = {name: name for name in listing.nodes}
    try:
        found = describe(names, partial(read_node_table, data, "", names), options, report)
    except InputError as error:
        report.say(f"Its sheet of nodes was not used. {error}")
        return
    for node, attributes in found.items():
        listing.nodes.setdefault(node, {}).update(attributes)
