"""UCINET's DL, JSON, SIF, LGL, TGF, and the forms of Matrix Market that break its rules."""

import io
import json

import numpy as np
import pytest

from trust_abm import InputError

ABC = ["a>b", "b>a", "b>c", "c>b"]
NUMBERS = ["1>2", "2>1", "2>3", "3>2"]
FULL = "0 1 0\n1 0 1\n0 1 0\n"
TWO_MODE = ["a>x", "b>x", "b>y", "x>a", "x>b", "y>b"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("DL N = 3\nData:\n" + FULL, NUMBERS),
        ("dl n 3, format fm data: 0,1,0, 1,0\n1 0 1 0", NUMBERS),
        ("dl n=3\ndata:\n010\n101\n010\n", NUMBERS),
        ("dl n=3 labels: a,b\nc\ndata:\n" + FULL, ABC),
        (
            "DL\nN=3 NM=1\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nc\n"
            'COLUMN LABELS:\n"a"\n"b"\n"c"\nLEVEL LABELS:\nTALK\nDATA:\n' + FULL,
            ABC,
        ),
        ("dl n=3 labels embedded\ndata:\na b c\nB 1 0 1\nA 0 1 0\nC 0 1 0\n", ABC),
        ("dl n=3 row labels embedded\ndata:\na 0 1 0\nb 1 0 1\nc 0 1 0\n", ABC),
        ("dl n=3 diagonal = absent\ndata:\n1 .\n1 1\n0 1\n", NUMBERS),
        ("dl n=3 format=lowerhalf\ndata:\n0\n1 0\n0 1 0\n", NUMBERS),
        ("dl n=3 format=upperhalf diagonal absent\ndata:\n1 0\n1\n", NUMBERS),
        ("dl\nformat=edgelist1\nn=3\ndata:\n1 2 0.5\n1 3 0\n2 3\n", ["1>2:0.5", "2>3:1"]),
        ("dl n=3 format=el1\nlabels:\na b c\ndata:\n1 2\nb c\n", ["a>b", "b>c"]),
        ('dl n=2 format=edgelist1\nlabels embedded:\ndata:\n"A B" 70\n', ["A B>70"]),
        ("dl n=3 format=nodelist1\ndata:\n2 1 3\n1 2\n3 2\n", NUMBERS),
        ("dl n=3 format=nodelist1b\ndata:\n1 2\n2 1 3\n1 2\n", NUMBERS),
        ("dl n=3 format=nodelist1 labels embedded data:\nb a c\na b\nc b\n", ABC),
        ("dl nr=2, nc=2\nrow labels: a b\ncol labels: x y\ndata:\n1 0\n1 1\n", TWO_MODE),
        ("dl nr=2 nc=2 format=edgelist2 labels embedded\ndata:\na x\nb x\nb y\n", TWO_MODE),
        ("dl nr=1 nc=2 format=nodelist2\ndata:\n1 2\n", ["L1>R2", "R2>L1"]),
    ],
)
def test_the_forms_of_dl(read, ties, text, expected):
    assert ties(read(text, directed=True)) == expected


def test_dl_keeps_isolated_nodes_and_parts_its_relations(read, ties):
    text = "dl n=4 nm=2 format=edgelist1\ndata:\n1 2\n!\n2 3\n"
    assert (list(read(text, sheet=2)), ties(read(text, sheet=2))) == ([1, 2, 3, 4], ["2-3"])


NODES = [{"name": "a", "group": 1}, {"name": "b", "group": 2}, {"name": "c", "group": 2}]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": NODES, "links": [{"source": 0, "target": 1, "value": 2}]},
        {"nodes": NODES, "links": [{"source": "a", "target": "b", "value": 2}]},
        {"nodes": NODES, "links": [{"source": NODES[0], "target": NODES[1], "weight": 2}]},
        {"nodes": list("abc"), "edges": [{"from": "a", "to": "b", "value": 2}]},
        {
            "graph": {
                "nodes": {"a": {}, "b": {}, "c": {}},
                "edges": [{"source": "a", "target": "b", "weight": 2}],
            }
        },
        {
            "elements": [{"label": name} for name in "abc"],
            "connections": [{"from": "a", "to": "b", "attributes": {"weight": 2}}],
        },
    ],
)
def test_the_dialects_of_json(read, ties, document):
    graph = read(json.dumps(document, indent=1))
    assert (list(graph), ties(graph)) == (["a", "b", "c"], ["a-b:2"])


BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


@pytest.mark.parametrize(
    ("name", "text", "nodes", "expected"),
    [
        ("a.sif", "a\tpp\tb\tc d\ne\n", 4, ["a-b", "a-c d"]),
        ("a.lgl", "# a\nb 1\nc 2.5\n# d\n", 4, ["a-b:1", "a-c:2.5"]),
        ("a.txt", "# 0\n1\n2\n# 1\n2\n", 3, ["0-1", "0-2", "1-2"]),
        ("a.txt", "1 Ann Li\n2 b\n3 c\n#\n1 2 knows well\n", 3, ["Ann Li-b"]),
        ("a.json", '[["Jos\\u00e9", "b, c"], ["b, c", "#d"]]', 3, ["#d-b, c", "José-b, c"]),
        ("a.txt", "1: 2 3\n2: 3\n4:\n", 4, ["1-2", "1-3", "2-3"]),
        ("a.txt", "(1; 2)\n(2; 3)\n", 3, ["1-2", "2-3"]),
        ("a.tgf", "1\n2\n#\n1 2\n", 2, ["1-2"]),
        ("a.txt", "# first\n1 2\n#\n2 3\n", 3, ["1-2", "2-3"]),
        ("a.mtx", BANNER + "% 4 4 2\n2 1 5\n3 2 1\n", 4, ["1-2:5", "2-3:1"]),
        ("a.mtx", BANNER + "% 2 4 4\n2 1\n3 2\n", 4, ["1-2", "2-3"]),
        ("a.mtx", BANNER + "2 1\n3 2\n", 3, ["1-2", "2-3"]),
        ("a.mtx", "% by us\n4 4 2\n2 1\n3 2\n", 4, ["1-2", "2-3"]),
        ("a.mtx", "from to\n2 1\n3 2\n", 3, ["1-2", "2-3"]),
        ("a.mtx", "2 1 5\n3 2 1\n", 3, ["1-2:5", "2-3:1"]),
    ],
)
def test_small_formats(read, ties, name, text, nodes, expected):
    graph = read(text, name, directed=False)
    assert (len(graph), ties(graph)) == (nodes, expected)


def test_an_omitted_weight_is_1_beside_others(read, ties):
    gexf = '<gexf><graph><edges><edge source="a" target="b"/>{}</edges></graph></gexf>'
    assert ties(read(gexf.format('<edge source="b" target="c" weight="4"/>'))) == ["a-b:1", "b-c:4"]
    assert ties(read(gexf.format(""))) == ["a-b"]
    assert ties(read("*Vertices 3\n*Edges\n1 2\n2 3 4\n")) == ["1-2:1", "2-3:4"]


def saved(array):
    data = io.BytesIO()
    np.save(data, array)
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "error"),
    [
        ("a", "dl n=3\ndata:\n0 1 0\n", "too few values"),
        ("a", "dl n=3\ndata:\n" + FULL * 2, "too many values"),
        ("a", "dl n=2\ndata:\n0 one 1 0\n", "'one' stands where a number"),
        ("a", "dl n=2\nlabels: Ann Li, Bob\ndata:\n0 1 1 0\n", "3 labels for 2 nodes"),
        ("a", "dl n=2 format=edgelist1\ndata:\n1 2\n1 3\n", "Line 4: '3' is not one of its 2"),
        ("a", "dl n=2 format=blockmatrix\ndata:\n", "Unknown DL format 'blockmatrix'"),
        ("a", "dl n=2\ndatafile = a.dat\n", "no line `data:`"),
        ("a", "dl n=999999999 format=edgelist1\ndata:\n", "past the limit"),
        ("a", '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "not declared"),
        ("a", '{"nodes": [', "not well-formed JSON"),
        ("a", '{"0": [0, 1, 0], "1": [1, 0, 1], "2": [0, 1, 0]}', "no list of"),
        ("a", '{"a": {"a": 0, "b": 1}, "b": {"a": 1, "b": 0}}', "no list of"),
        ("a", str(np.eye(40)), "leaves rows out"),
        ("a", "[((0, 0), (0, 1))]", "more than plain values"),
        ("a", " [,1] [,2]\n[1,] 0 1\n[2,] 1 0\n [,3]\n[1,] 0\n[2,] 1\n", "several blocks"),
        ("a.sif", "a pp b\nb c\n", "Line 2"),
        ("a.lgl", "# a\nb strong\n", "Line 2"),
        ("a.npy", saved(np.ones((3, 2))), "3 by 2"),
        ("a.npy", saved(np.array([[{}, 1], [1, 0]])), "no matrix of numbers"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, name, content, error):
    with pytest.raises(InputError, match=error):
        read(content, name)
