"""Random graphs, written in the ways of NumPy, pandas, NetworkX, SciPy and R, come back equal."""

import json
import random
from functools import partial
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from trust_abm.networks.load import load_with_report

NAMES = ["Ann Li", "Bob", "Cy-Jo", "Di", "Ed", "Flo", "Gus", "Hal", "Ivy", "Jo", "Kim", "Lee"]
LABELS = {
    "from 0": lambda size: list(range(size)),
    "from 1": lambda size: list(range(1, size + 1)),
    "ids": lambda size: [101 + 3 * place for place in range(size)],
    "names": lambda size: NAMES[:size],
}


def graphs(seed, count):
    """Small ones above all, since those are the easiest to take for something else."""
    rng = random.Random(seed)
    for _ in range(count):
        size, directed = rng.choice([3, 4, 5, 6, 12]), rng.random() < 0.3
        graph = nx.gnp_random_graph(size, rng.uniform(0.3, 0.9), rng, directed)
        graph.add_edges_from([(0, 1), (1, 2)])
        weights = rng.choice([[1], [1], range(1, 10), [0.5, 1.25, 2, 30.75]])
        nx.set_edge_attributes(graph, {edge: rng.choice(weights) for edge in graph.edges}, "weight")
        yield nx.relabel_nodes(graph, dict(enumerate(rng.choice([*LABELS.values()])(size))))


def entries(graph):
    """The matrix, of ints if its weights are."""
    return np.array([[graph[u].get(v, {"weight": 0})["weight"] for v in graph] for u in graph])


def frame(graph, dtype=None):
    return pd.DataFrame(entries(graph), list(graph), list(graph), dtype)


def r_names(labels):
    """As R's make.names spells the columns of a data frame."""
    return [
        f"X{label}" if isinstance(label, int) else label.replace(" ", ".").replace("-", ".")
        for label in labels
    ]


def r_table(rows, row_names, column_names, separator, corner, quote=True):
    """As R's write.table; write.csv is the same with commas and a corner."""

    def cell(value):
        return f'"{value}"' if isinstance(value, str) and quote else str(value)

    lines = [[*([""] * (corner and bool(row_names))), *column_names]] if column_names else []
    for index, row in enumerate(rows):
        lines.append([*([str(row_names[index])] if row_names else []), *row])
    return "".join(separator.join(map(cell, line)) + "\n" for line in lines)


def r_matrix(graph, path, rows, columns, style):
    labels, count = list(graph), range(1, len(graph) + 1)
    row_names = {"own": labels, "numbers": list(count), "none": None}[rows]
    names = {
        "own": list(map(str, labels)),
        "made": r_names(labels),
        "V": [f"V{number}" for number in count],
        "none": None,
    }[columns]
    path.write_text(r_table(entries(graph).tolist(), row_names, names, *style))


def binary(save):
    def write(graph, path):
        with path.open("wb") as file:
            save(file, graph)

    return write


def r_print(rows):
    """As R's console shows a matrix that has no labels."""
    columns = [f"[,{place + 1}]" for place in range(len(rows[0]))]
    body = r_table(rows, None, None, " ", False).splitlines()
    return "\n".join(["     " + " ".join(columns), *(f"[{n},] {x}" for n, x in enumerate(body, 1))])


def printed(show):
    return lambda graph, path: path.write_text(f"{show(graph)}\n")


def weighted(graph):
    return list(graph.edges(data="weight"))


def as_json(dump):
    return lambda graph, path: path.write_text(json.dumps(dump(graph)))


R_STYLES = {"csv": (",", True), "csv2": (";", True), "table": (" ", False), "tabs": ("\t", False)}
MATRICES = {
    "savetxt": lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    "savetxt, commas": lambda graph, path: np.savetxt(path, entries(graph), "%g", ","),
    "savetxt, a comment": lambda graph, path: np.savetxt(path, entries(graph), "%g", header="Ties"),
    "print": printed(lambda graph: nx.to_numpy_array(graph)),
    "repr": printed(lambda graph: repr(nx.to_numpy_array(graph, dtype=np.float32))),
    "tolist": as_json(lambda graph: entries(graph).tolist()),
    "R's print": printed(lambda graph: r_print(entries(graph).tolist())),
    "save": binary(lambda file, graph: np.save(file, nx.to_numpy_array(graph))),
    "save_npz": binary(lambda file, g: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(g))),
    "mmwrite": binary(lambda file, graph: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))),
    "mmwrite, dense": binary(lambda file, graph: scipy.io.mmwrite(file, nx.to_numpy_array(graph))),
    "to_csv, floats": lambda graph, path: frame(graph, float).to_csv(path),
    "to_csv, no corner": lambda graph, path: frame(graph).to_csv(path, index_label=False),
    "to_csv, a corner": lambda graph, path: frame(graph).to_csv(path, index_label="who"),
    "to_csv, reset": lambda graph, path: frame(graph).reset_index().to_csv(path),
    "to_csv, numbered": lambda graph, path: frame(graph).reset_index(drop=True).to_csv(path),
    "to_csv, blanks": lambda graph, path: frame(graph).replace(0, np.nan).to_csv(path),
    **{
        f"to_csv, {header=}, {index=}, {sep=}": (
            lambda graph, path, header=header, index=index, sep=sep: frame(graph).to_csv(
                path, header=header, index=index, sep=sep
            )
        )
        for header, index, sep in product([True, False], [True, False], ",\t ")
    },
    **{
        f"R's {style}, rows {rows}, columns {columns}": partial(
            r_matrix, rows=rows, columns=columns, style=R_STYLES[style]
        )
        for style, rows, columns in product(
            R_STYLES, ["own", "numbers", "none"], ["own", "made", "V", "none"]
        )
    },
}


@pytest.mark.parametrize("writer", MATRICES)
def test_matrices(tmp_path, writer):
    for graph in graphs(writer, 12):
        MATRICES[writer](graph, tmp_path / "m")
        found, report = load_with_report(tmp_path / "m", directed=graph.is_directed())
        context = (tmp_path / "m").read_bytes(), report.notes
        assert np.array_equal(nx.to_numpy_array(found), nx.to_numpy_array(graph)), context
        if "rows own" in writer or "index=True" in writer:
            assert list(found) == list(graph), context


@pytest.mark.parametrize("weight", [None, "weight"])
def test_the_karate_club_from_savetxt(tmp_path, weight):
    matrix = nx.to_numpy_array(nx.karate_club_graph(), weight=weight)
    np.savetxt(tmp_path / "karate.txt", matrix)
    graph, report = load_with_report(tmp_path / "karate.txt")
    assert np.array_equal(nx.to_numpy_array(graph), matrix)
    assert (list(graph), report.notes) == (list(range(34)), [])


def r_edges(graph, path, names, numbered, style):
    rows = weighted(graph)
    path.write_text(r_table(rows, list(range(1, len(rows) + 1)) * numbered, names, *style))


def melted(graph, path):
    frame(graph).rename_axis(index="Var1", columns="Var2").stack().rename("Freq").to_csv(path)


LISTS = {
    "write_edgelist": partial(nx.write_edgelist, delimiter="\t"),
    "write_weighted_edgelist": partial(nx.write_weighted_edgelist, delimiter=","),
    "write_pajek": lambda graph, path: nx.write_pajek(nx.relabel_nodes(graph, str), path),
    "write_graphml": nx.write_graphml,
    "write_gexf": nx.write_gexf,
    "write_gml": nx.write_gml,
    "node_link_data": as_json(partial(nx.node_link_data, edges="links")),
    "node_link_data, edges": as_json(partial(nx.node_link_data, edges="edges")),
    "adjacency_data": as_json(nx.adjacency_data),
    "cytoscape_data": as_json(nx.cytoscape_data),
    "to_csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "to_json": lambda graph, path: nx.to_pandas_edgelist(graph).to_json(path, orient="records"),
    "stack": melted,
    "to_json, columns": lambda graph, path: nx.to_pandas_edgelist(graph).to_json(path),
    "to_dict_of_dicts": as_json(nx.to_dict_of_dicts),
    "triples": as_json(weighted),
    "print": printed(lambda graph: graph.edges(data=True)),
    "print, one by one": printed(lambda graph: "\n".join(map(str, weighted(graph)))),
    "R's print": printed(lambda graph: r_print(weighted(graph))),
    **{
        f"R's {style}, {names[0]}, {numbered=}": partial(
            r_edges, names=names, numbered=numbered, style=R_STYLES[style]
        )
        for style, names, numbered in product(
            ["csv", "table"], [["from", "to", "weight"], ["V1", "V2", "V3"]], [True, False]
        )
    },
}


@pytest.mark.parametrize("writer", LISTS)
def test_lists_of_ties(tmp_path, ties, writer):
    for graph in graphs(writer, 12):
        LISTS[writer](graph, tmp_path / "g")
        found, report = load_with_report(tmp_path / "g", directed=graph.is_directed())
        assert ties(found) == ties(graph), ((tmp_path / "g").read_text(), report.notes)


NEIGHBOURS = {
    "write_adjlist": partial(nx.write_adjlist, delimiter=","),
    "to_dict_of_lists": as_json(nx.to_dict_of_lists),
    "colons": printed(lambda g: "\n".join(f"{u}: {', '.join(map(str, g[u]))}" for u in g)),
    "colons and lists": printed(lambda g: "\n".join(f"{u}: {list(g[u])}" for u in g)),
}


@pytest.mark.parametrize("writer", NEIGHBOURS)
def test_lists_of_neighbours_need_no_suffix(tmp_path, writer):
    for graph in graphs(0, 12):
        NEIGHBOURS[writer](graph, tmp_path / "g")
        found, _ = load_with_report(tmp_path / "g", directed=graph.is_directed())
        assert nx.utils.edges_equal(found.edges, graph.edges)


@pytest.mark.parametrize(("header", "index"), list(product([True, False], repeat=2)))
def test_matrices_in_workbooks(tmp_path, header, index):
    matrix = nx.to_numpy_array(nx.gnp_random_graph(7, 0.5, seed=1))
    pd.DataFrame(matrix).to_excel(tmp_path / "m.xlsx", header=header, index=index)
    assert np.array_equal(nx.to_numpy_array(load_with_report(tmp_path / "m.xlsx")[0]), matrix)
