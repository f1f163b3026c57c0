"""Matrices, KONECT, Pajek, GML, GraphML, GEXF, Matrix Market, workbooks and archives."""

import bz2
import contextlib
import gzip
import io
import lzma
import random
import tarfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
from networks.packing import workbook, zipped

from trust_abm import InputError, NetworkWarning, load_network
from trust_abm.networks.files.formats import read_graph
from trust_abm.networks.options import Options
from trust_abm.networks.report import Report


def sample(kind=nx.Graph):
    graph = kind()
    for quality, name in enumerate(["José", "Zoë & Li", "NA", "007", "alone"]):
        graph.add_node(name, quality=quality + 0.5, club=f"é{quality}")
    graph.add_weighted_edges_from(
        [("José", "Zoë & Li", 1e-05), ("NA", "José", 2.0), ("007", "NA", 3.5)]
    )
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("writer", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_what_networkx_writes_comes_back_whole(tmp_path, writer, kind):
    graph = sample(kind)
    writer(graph, tmp_path / "no suffix")
    found = load_network(tmp_path / "no suffix", directed=graph.is_directed())
    assert nx.utils.graphs_equal(found, graph)
    assert list(found) == list(graph)


@pytest.mark.parametrize("writer", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_direction_is_dropped_aloud_and_added_both_ways(tmp_path, ties, writer):
    writer(nx.DiGraph([("a", "b")]), tmp_path / "arcs")
    with pytest.warns(NetworkWarning, match="directed=True"):
        assert not load_network(tmp_path / "arcs").is_directed()
    assert not load_network(tmp_path / "arcs", directed=False).is_directed()
    writer(nx.Graph([("a", "b")]), tmp_path / "edges")
    assert list(load_network(tmp_path / "edges", directed=True).edges) == [("a", "b"), ("b", "a")]


MATRIX = ",a,b,c\na,0,1.5,0\nb,1.5,0,2\nc,0,2,0\n"


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "name" + MATRIX,
        MATRIX[1:],
        MATRIX[1:].replace(",", " "),
        "Who knows whom\n\n" + MATRIX,
        "Who knows whom\n" + MATRIX.replace(",", " "),
        MATRIX.replace(",0", ","),
        MATRIX.replace(",", ";").replace(".", ","),
        MATRIX.replace(",a,b,c", ",A,B,C"),
        ",c,a,b\na,0,-,1.5\nb,2,1.5,-\nc,-,0,2\n",
        ",a,b,c\na,x,1.5,0\nb,1.5,x,2\nc,0,2,x\n",
        ",a,b,c\na,,1.5,\nb,,,2\nc,,,\n",
        "a,b,c\n0,1.5,0\n1.5,0,2\n0,2,0\n",
        "a,b,c,\n0,1.5,0,a\n1.5,0,2,b\n0,2,0,c\n",
        "Who,Whom\n" + MATRIX,
        "a,b,c,who\n0,1.5,0,a\n1.5,0,2,b\n0,2,0,c\n",
    ],
)
def test_labelled_matrices(read, ties, text):
    graph = read(text)
    assert (list(graph), ties(graph)) == (["a", "b", "c"], ["a-b:1.5", "b-c:2"])


@pytest.mark.parametrize("size", [3, 4, 5, 30])
@pytest.mark.parametrize("labelled", [False, True])
def test_matrices_of_numpy_and_pandas(tmp_path, size, labelled):
    graph = nx.gnp_random_graph(size, 0.6, seed=size, directed=True)
    if labelled:
        nx.to_pandas_adjacency(graph).to_csv(tmp_path / "m")
    else:
        np.savetxt(tmp_path / "m", nx.to_numpy_array(graph))
    assert nx.utils.graphs_equal(load_network(tmp_path / "m", directed=True), graph)


def test_two_mode_matrix(read, ties):
    text = "who,e1,e2,e3\na,x,x,\nb,x,x,x\nc,,,x\n"
    assert ties(read(text, format="matrix")) == ["a-e1", "a-e2", "b-e1", "b-e2", "b-e3", "c-e3"]
    assert ties(read(text, format="matrix", project="left")) == ["a-b:2", "b-c:1"]
    with pytest.raises(InputError, match="format=matrix"):
        read(text)


@pytest.mark.parametrize("side", ["left", "right"])
def test_projection_agrees_with_networkx(read, ties, side):
    both = nx.bipartite.random_graph(12, 9, 0.5, seed=3)
    text = "".join(f"{u} {v}\n" for u, v in both.edges)
    kept = range(12) if side == "left" else range(12, 21)
    expected = nx.bipartite.weighted_projected_graph(both, kept)
    assert ties(read(text, project=side)) == ties(expected)


def test_konect_kinds(read, ties):
    bipartite = read("% bip unweighted\n% 2 2 2\n1 1\n2 1\n")
    assert ties(bipartite) == ["L1-R1", "L2-R1"]
    assert dict(bipartite.nodes(data="bipartite")) == {"L1": 0, "R1": 1, "L2": 0, "R2": 1}
    assert read("% asym posweighted\n1 2 3 99\n", directed=True)[1][2] == {"weight": 3, "time": 99}
    assert ties(read("% sym unweighted\n1 2\n", directed=True)) == ["1>2", "2>1"]
    with pytest.warns(NetworkWarning, match="announces 5 ties and lists 1"):
        read("% sym unweighted\n% 5 2 2\n1 2\n")


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_matrix_market_of_scipy(tmp_path, ties, dense, directed):
    graph = nx.gnp_random_graph(9, 0.3, seed=2, directed=directed)
    nx.set_edge_attributes(graph, {edge: sum(edge) + 0.5 for edge in graph.edges}, "weight")
    matrix = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite(tmp_path / "m.mtx", matrix.toarray() if dense else matrix)
    found = load_network(tmp_path / "m.mtx", directed=directed)
    assert list(found) == list(range(1, 10))
    assert ties(found) == ties(nx.relabel_nodes(graph, lambda node: node + 1))


GRAPHML = '<graphml>{}<graph edgedefault="undirected">{}</graph></graphml>'
AB = '<node id="a"/><node id="b"/>'
MTX = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3 2 c Blue\n", ["1>2:1", "2>1:1", "2>3:2"]),
        ('% c\n*Network x\n*vertices 2\n1 "A B" 0.1 0.2 box\n2 C\n*arcs\n1 2\n', ["A B>C"]),
        ("*Vertices 3\n*Arcslist\n1 2 3\n", ["1>2", "1>3"]),
        ("*Vertices 2\n*Matrix\n0 4\n0 0\n", ["1>2:4"]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", ["1>3:1", "3>1:1"]),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] directed 1 ]", ["1>2"]),
        (
            'Creator "x"\ngraph\n[ # note\ndirected 1 node [ id 1 label "Zoë" ] node [ id 2 label '
            '"a [&quot;#b]" ] edge [ source 1 target 2 value 1e-05 ] ]',
            ['Zoë>a ["#b]:1e-05'],
        ),
        (GRAPHML.format("", AB + '<edge source="a" target="b" directed="true"/>'), ["a>b"]),
        (
            GRAPHML.format(
                '<key id="w" for="edge" attr.name="Weight" attr.type="int"><default>2</default>'
                "</key>",
                '<edge source="a" target="b"/>' + AB,
            ),
            ["a>b:2", "b>a:2"],
        ),
        (
            GRAPHML.format(
                '<key id="v" for="node" attr.name="name" attr.type="string"/>',
                '<node id="n0"><data key="v">A</data></node><node id="n1"><data key="v">B</data>'
                '</node><edge source="n0" target="n1" directed="true"/>',
            ),
            ["A>B"],
        ),
        (
            '<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed"><nodes>'
            f'{AB}</nodes><edges><edge source="a" target="b" weight="2" type="mutual"/></edges>'
            "</graph></gexf>",
            ["a>b:2", "b>a:2"],
        ),
        (MTX[1:] + "2 2 1\n2 1\n", ["2>1"]),
        (MTX + "1 2 1\n1 2\n", ["L1>R2", "R2>L1"]),
    ],
)
def test_dialects(read, ties, text, expected):
    assert ties(read(text, directed=True)) == expected


def test_gml_with_a_repeated_edge_and_a_shared_label(read, ties):
    text = (
        'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] node [ id 3 label "y" ] edge '
        "[ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ] ]"
    )
    with pytest.warns(NetworkWarning) as caught:
        graph = read(text)
    assert ties(graph) == ["1-2", "2-3"]
    assert graph.nodes[1] == {"label": "x"}
    assert "by their ids" in str(caught[0].message)
    assert "1 repeated edge" in str(caught[1].message)


def test_labels_chooses_the_attribute(tmp_path):
    nx.write_gml(sample(), tmp_path / "g")
    assert list(load_network(tmp_path / "g", labels="id")) == [0, 1, 2, 3, 4]
    assert list(load_network(tmp_path / "g", labels="club"))[:2] == ["é0", "é1"]
    with pytest.raises(InputError, match="'age' is missing or repeated"):
        load_network(tmp_path / "g", labels="age")


def test_xml_in_its_declared_encoding(read):
    text = GRAPHML.format("", '<edge source="Łucja" target="b"/>')
    data = f'<?xml version="1.0" encoding="ISO-8859-2"?>{text}'.encode("iso-8859-2")
    assert list(read(data)) == ["Łucja", "b"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (MATRIX.replace("\nc,", "\nd,"), "'d' labels a row"),
        (MATRIX.replace("1.5,0,2", "1.5,0,two"), "Line 3 has 'two'"),
        (MATRIX + "c,0,0,0\n", "2 rows labelled 'c'"),
        ("*Vertices 2\n*Edges\n1 3\n", "Line 3.*'3' is not a vertex"),
        ("*Vertices 2\n*Matrix\n0 1\n", "2 entries, not 2 by 2"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "Line 3: Two nodes have the id '1'"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "not declared, '2'"),
        ("graph [ # a\nnode [ id 1 ]\n7 x\n\n ]", "Line 3: '7' is not a key"),
        ("graph [ node [ id 1 ]", "ends inside a bracket"),
        ("graph [" + " a [" * 2000, "deep"),
        (GRAPHML.format("", AB)[:-5], "not well-formed.*line 1"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML, "entities"),
        (MTX + "3 3 2\n1 2\n", "announces 2 entries and lists 1"),
        (MTX + "3 3 1\n0 2\n", "Line 3.*count from 1"),
        (gzip.compress(b"1 2\n" * 100)[:-9], "cut short"),
        (b"PK\x03\x04 and nothing more", "damaged"),
    ],
)
def test_broken_files_are_refused_with_the_cause(read, text, error):
    with pytest.raises(InputError, match=error):
        read(text)


def test_workbooks(read, write, ties):
    edges = [["Survey"], [], [None, "From", "To", "Weight"], [None, 1, 2.0, 0.5], [None, "2", 3, 2]]
    nodes = [["Id", "δ"], [1, 2.5]]
    assert ties(read(workbook(notes=[["Read me"]], data=edges))) == ["1-2:0.5", "2-3:2"]
    both = write(workbook(Nodes=nodes, Edges=edges), "both.xlsx")
    assert load_network(both, node_table=both).nodes[1] == {"delta": 2.5}
    years = workbook(spring=edges, autumn=[[None, "a", "b"], ["a", 0, 1], ["b", 1, 0]])
    with pytest.raises(InputError, match=r"several sheets.*sheet=spring"):
        read(years)
    assert ties(read(years, sheet="Autumn")) == ties(read(years, sheet="3")) == ["a-b"]
    with pytest.raises(InputError, match="Did you mean 'autumn'"):
        read(years, sheet="autum")


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:bz2") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"README.txt": "hello", "__MACOSX/._g": "", "g": data}),
        lambda data: tarred({"x/ent.x": b"names", "x/meta.x": b"", "x/out.x": data}),
    ],
)
def test_archives(read, ties, pack):
    assert ties(read(pack(b"*Vertices 2\n*Edges\n1 2\n"))) == ["1-2"]


def test_an_archive_of_several_files_needs_a_member(read, ties):
    data = zipped({"d/a.csv": "1,2", "d/b.csv": "3,4"})
    with pytest.raises(InputError, match=r"'d/a.csv', 'd/b.csv'.*member="):
        read(data)
    assert ties(read(data, member="b.csv")) == ["3-4"]


def intact_files():
    for generate in (nx.generate_graphml, nx.generate_gexf, nx.generate_gml, nx.generate_edgelist):
        yield "\n".join(generate(nx.relabel_nodes(sample(), {"Zoë & Li": "Z"}))).encode()
    yield MATRIX.encode()
    yield b'Title\nsource;target;weight\n"a";b;0,5\nb;c;1\n#c;d;2\n'
    yield b"% bip signed\n% 2 2 2\n1 1 1\n2 1 -1\n"
    yield b'*Vertices 3 1\n1 "a" 0.1\n*Arcs\n1 2 1\n*Edgeslist\n1 2 3\n*Matrix\n0 1\n'
    yield MTX.encode() + b"3 3 2\n1 2\n2 3\n"
    yield b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n"
    yield b'dl n=3 nm=1\nlabels:\na,"b c",d\ndata:\n0 1 0\n1 0 2\n0 2 0\n'
    yield b"dl nr=2, nc=2 format=edgelist2\nlabels embedded\ndata:\na x 2\nb x\n"
    yield b'{"nodes": [{"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1, "value": 2}]}'
    yield b'"id","friend1","friend2"\n1,2,3\n2,3,NA\n3,1,2\n'
    yield b'name,friends\na,"b, c"\nb,c\nc,\n'
    yield b"i,j,tie\n1,2,1\n1,3,0\n2,1,1\n2,3,1\n3,1,0\n3,2,1\n"
    yield b",V1,V2,V3,Sum\n1,0,1,0,1\n2,1,0,1,2\n3,0,1,0,1\nSum,1,2,1,4\n"
    yield b"20 101 102\n40 101 102\n60 102 103\n"
    yield b"# a\nb 1\n# b\nc 2\n"
    yield b"1 a\n2 b\n#\n1 2\n"
    yield b"[('a', \"b\", {'w': 1}), ('b', 'c', {})]"
    yield b"  [,1] [,2]\n[1,] 1 2\n[2,] 2 3\n"
    yield b"a: b, c\nb: c\n"
    yield b'{"a": ["b", 0], "b": {"a": {}}}'
    yield zipped({"a": "1 2"})
    yield tarred({"a": b"1 2"})


INTACT = list(intact_files())


@pytest.mark.parametrize("index", range(len(INTACT)))
def test_a_damaged_file_loads_or_raises_input_error(index):
    rng = random.Random(index)
    loaded = 0
    for _ in range(100):
        data = bytearray(INTACT[index])
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data))
            data[start : start + rng.choice([0, 1, 1, 8])] = rng.choice(
                [b"", b"\n", b" ", b",", b'"', b"0", b"-1", b"x", b"[", b"#", b"\xe9"]
            )
        with contextlib.suppress(InputError):
            graph = read_graph(bytes(data), "network.txt", None, Options(), Report())
            assert nx.number_of_selfloops(graph) == 0
            loaded += 1
    assert loaded < 100
