"""Edge lists as people save them."""

import csv
import io
import random
import re
import unicodedata
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from trust_abm import InputError, NetworkWarning, load_network
from trust_abm.networks.load import load_with_report

CLEAN = "source,target,weight\nJosé,Zoë Li,0.5\nZoë Li,NA,2\nNA,007,1.25\n007,C#,3\n"
TIES = ["007-C#:3", "007-NA:1.25", "José-Zoë Li:0.5", "NA-Zoë Li:2"]
BODY = CLEAN.partition("\n")[2]
TRADE = "seller,lot,buyer\na,1999,b\nb,1999,c\nc,2000,d\n"
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "hard spaces": CLEAN.replace(" ", "\xa0"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "spaces and quotes": CLEAN.replace("Zoë Li", '"Zoë Li"').replace(",", "  "),
    "padding": CLEAN.replace(",", " , "),
    "capitals": "SOURCE,TARGET,WEIGHT\n" + BODY,
    "other words": "From,To,Strength\n" + BODY,
    "unknown words": "mentor,pupil,weight\n" + BODY,
    "numbered words": "Person 1,Person 2,Weight\n" + BODY,
    "no header": BODY,
    "commented header": "# source, target, weight\n" + BODY,
    "header with a mark": "#" + CLEAN,
    "title": "Friendships, spring term\nCollected by 5b\n\n" + CLEAN,
    "padded title": "Friendships,,\n,,\n" + CLEAN,
    "title over unknown words": "Friendships\nmentor,pupil,weight\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "margin": "".join(f",,{line}\n" for line in CLEAN.splitlines()),
    "comments": '# a "note\n% another\n' + CLEAN + "# the end\n",
    "joined files": CLEAN.replace("NA,007", "source,target,weight\nNA,007"),
    "no last line end": CLEAN.strip(),
    "weight first": re.sub(r"(.*),(.*),(.*)", r"\3,\2,\1", CLEAN),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_clean_graph(read, ties, form):
    graph = read(SAVED[form], "friends.csv")
    assert ties(graph) == TIES
    assert list(graph) == ["José", "Zoë Li", "NA", "007", "C#"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["José", "Zoë", "Søren", "O’Neil"]),
        ("cp1251", ["Анна Петрова", "Борис Иванов", "Виктор Смирнов", "Галина Кузнецова"]),
        ("cp932", ["さくら やまだ", "たろう すずき", "田中はなこ", "佐藤ゆうき"]),
    ],
)
def test_a_code_page_is_guessed_aloud_or_chosen(read, encoding, names):
    data = "from,to\n{0},{1}\n{1},{2}\n{2},{3}\n".format(*names).encode(encoding)
    with pytest.warns(NetworkWarning, match=f"line 2 .*encoding={encoding}"):
        assert list(read(data)) == names
    assert list(read(data, encoding=encoding)) == names


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2\n", ["1-2"]),
        ("a,b\n", ["a-b"]),
        ("a b\nc d\n", ["a-b", "c-d"]),
        ("1 2\n2\t3\n 3   4 \n", ["1-2", "2-3", "3-4"]),
        ("1\t\t2\n2\t\t3\n", ["1-2", "2-3"]),
        ("1 2\t0.5\n2 3\t1.5\n", ["1-2:0.5", "2-3:1.5"]),
        ("a b 0,5\nb c 1,5\n", ["a-b:0.5", "b-c:1.5"]),
        ("1 2 1\n2 3 1\n3 1 1\n", ["1-2:1", "1-3:1", "2-3:1"]),
        ("0 1 1\n1 2 1\n2 0 1\n", ["0-1:1", "0-2:1", "1-2:1"]),
        ("1 2 # old friends\n2 3\n", ["1-2", "2-3"]),
        ("#two words\n1 2\n2 3\n", ["1-2", "2-3"]),
        ("# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", ["1-2", "2-3"]),
        ("i j\n1 2\n2 3\n", ["1-2", "2-3"]),
        ("My small network\nleft right\n1 2\n2 3\n", ["1-2", "2-3"]),
        ("My network\nleft right\n1 2\n2 3\n", ["1-2", "2-3"]),
        ("Friends, 2020\nmentor,pupil,weight\na,b,1\nb,c,2\n", ["a-b:1", "b-c:2"]),
        ('"V1" "V2"\n"1" 5 6\n"2" 6 7\n', ["5-6", "6-7"]),
        ("#a,#b\n#b,#c\n#c,#a\n", ["#a-#b", "#a-#c", "#b-#c"]),
        ("to,from\na,b\n", ["a-b"]),
        ("#,source,target\n1,a,b\n2,b,c\n", ["a-b", "b-c"]),
        ("name,friend\nAnn,Bob\nBob,Cy\n", ["Ann-Bob", "Bob-Cy"]),
        ("node1,node2\nnode2,node3\n", ["node1-node2", "node2-node3"]),
        ("user1,user2\nuser3,user4\n", ["user1-user2", "user3-user4"]),
        ("user1,user2\nu3,u4\nu4,u5\n", ["u3-u4", "u4-u5"]),
        ("subject,relation,object\na,knows,b\nb,knows,c\n", ["a-b", "b-c"]),
        ("(0, 0)\t(0, 1)\n(0, 1)\t(1, 1)\n", ["(0, 0)-(0, 1)", "(0, 1)-(1, 1)"]),
        ("Rocky: II,a\nRocky: V,a\n", ["Rocky: II-a", "Rocky: V-a"]),
        ("source,a\na,target\nsource,target\n", ["a-source", "a-target", "source-target"]),
        ("a\tB C\nB C\td\n", ["B C-a", "B C-d"]),
        ("Li, A;Wu, B\nWu, B;Ng, C\n", ["Li, A-Wu, B", "Ng, C-Wu, B"]),
        ('"Li, A" "Wu, B"\n"Wu, B" Ng\n', ["Li, A-Wu, B", "Ng-Wu, B"]),
        ("O'Neil D'Arcy\nD'Arcy x\n", ["D'Arcy-O'Neil", "D'Arcy-x"]),
        ('from,to,note\na,b,"one\n\ntwo"\nb,c,x;y\n', ["a-b", "b-c"]),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', ["a-b", "b-c"]),
        ("a;b;1.234,5\nb;c;1,234\n", ["a-b:1234.5", "b-c:1.234"]),
        ('a,b,"1,234"\nb,c,0.5\n', ["a-b:1234", "b-c:0.5"]),
        ("a,b,1e-3\nb,c,NA\nc,d,\n", ["a-b:0.001", "b-c", "c-d"]),
        ("1,2,3,1700000000\n2,3,4,1700000001\n", ["1-2:3", "2-3:4"]),
    ],
)
def test_small_files(read, ties, text, expected):
    assert ties(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("10 -2\n", [10, -2]),
        ("7 007\n", ["7", "007"]),
        ("1.0 2.0\n", [1, 2]),
        ("1.1 1.10\n", ["1.1", "1.10"]),
        ("1e5 1_0\n", ["1e5", "1_0"]),
        (f"1 {2**70}\n", ["1", str(2**70)]),
    ],
)
def test_labels_are_ints_only_when_all_can_be(read, text, labels):
    assert list(read(text)) == labels


@pytest.mark.parametrize(
    ("text", "note", "expected"),
    [
        ("1 1\n1 2\n2 2\n", "Dropped 2 self-loops, the first at node 1", ["1-2"]),
        ("1 2 5\n1 2 6\n", r"Merged 1 repeated edge, the first \(1, 2\)", ["1-2:5"]),
        ("1 2\n2 1\n2 3\n", "1 pair listed both ways.*directed=True", ["1-2", "2-3"]),
        ("1 2 5\n2 1 6\n", "different attributes", ["1-2:5"]),
        ("1 2 -1\n2 3 1\n", "1 negative tie.*negative=keep", ["2-3:1"]),
        ("# Directed graph\n1 2\n", "read as undirected", ["1-2"]),
        ("Class 5b\nAnn,Bob\nBob,Cy\n", "Skipped 'Class 5b'", ["Ann-Bob", "Bob-Cy"]),
        ("1 2\n#2 3\n2 4\n", "comments=none", ["1-2", "2-4"]),
        ("a,b\n#c,b\nb,d\n", "as data", ["#c-b", "a-b", "b-d"]),
        ("1 2\n2 3 4\n", "adjacency_list", ["1-2", "2-3:4"]),
        ("1,2\n2,NA\n", "'NA' as a missing name", ["1-2"]),
        ("1,2.0\n2,3.0\n", "1.0 with 1", ["1-2", "2-3"]),
        ("1,2.0\n3,4x\n", "odd cell.*'4x'", ["1-2.0", "3-4x"]),
        ("a,b\nb,#REF!\n", "odd cell.*'#REF!'", ["#REF!-b", "a-b"]),
        ("from,to\n(0, 1)\n", r"odd cell.*'\(0'", ["(0-1)"]),
        ("from,to\nAl,b\nAL,c\n", "but for case", ["AL-c", "Al-b"]),
        ("id,friend1,friend2\na,b,c\nb,A,\n", "but for case", ["A-b", "a-b", "a-c"]),
    ],
)
def test_what_is_dropped_merged_or_guessed_is_said(read, ties, text, note, expected):
    with pytest.warns(NetworkWarning, match=note):
        assert ties(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "error", "options", "expected"),
    [
        ("x,y\na,b\nb,c\n", "Line 1.*header=true", "header=true", ["a-b", "b-c"]),
        ("x,y\na,b\nb,c\n", "header=false", "header=false", ["a-b", "b-c", "x-y"]),
        ('a,b,"1,234"\n', "Line 1.*decimal=comma", "decimal=comma", ["a-b:1.234"]),
        ('a,b,"1,234"\n', "decimal=point", "decimal=point", ["a-b:1234"]),
        ("a\tb\t2.018\t0,5\n", "decimal=comma", "decimal=comma", ["a-b:2018"]),
        ("a,b\nb,c\n\nd,\n", "Line 4.*incomplete=node", "incomplete=node", ["a-b", "b-c"]),
        (TRADE, "columns=", "columns=[seller, 3]", ["a-b", "b-c", "c-d"]),
        (TRADE, "columns=", 'columns="1,3,Lot"', ["a-b:1999", "b-c:1999", "c-d:2000"]),
        ("a b c\nb c\n", "Line 1.*adjacency_list", "format=adjlist", ["a-b", "a-c", "b-c"]),
        ("mentor,pupil\np1,p2\np3,p4\n", "header=true", "header=true", ["p1-p2", "p3-p4"]),
        ("0,1\na,b\nb,c\n", "header=true", "header=true", ["a-b", "b-c"]),
        ("Friends, 2020\na,b\nb,c\n", "skip=1", "skip=1", ["a-b", "b-c"]),
        ("a -> b\nb -> c\n", "format=sif", "columns=[1, 3], header=false", ["a-b", "b-c"]),
        ("1:2\n2:3\n", "delimiter=", "delimiter=:", ["1-2", "2-3"]),
        ("1 2\n2 3\n".encode("utf-16") + b"x", "option encoding", None, None),
        ("é,ü\n".encode() + b"\xff,a\n", "Line 2.*option encoding", None, None),
        ("Ann Li Bob Wu\nBob Wu Cy Ng\n", "Line 1.*quotes", None, None),
        ("from,to\na,b\nLi, A,b\n", "Line 3 has 3 cells", None, None),
        ('from,to,note\na,b,"open\nb,c,d\n', "Line 2 opens a double quote", None, None),
        ('a,b\n"b,c\nc",d\n', "Line 2 has a name that runs over", None, None),
        ("from,to,weight\na,b,1\nb,c,lots\n", "Line 3 has 'lots' as its weight", None, None),
        ("source,weight,since\na,1,2020\nb,2,2021\n", "does not say which", None, None),
        ("1 2 {'a': print(1)}\n", "Line 1 .*not a dict", None, None),
        ("source,target\n", "no edges", None, None),
        ("", "no edges", None, None),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file", None, None),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx", None, None),
        ('{"nodes": [], "rows": []}', "JSON", None, None),
        ("<!DOCTYPE html>\n<html>", "web page", None, None),
        ("digraph G {\n a -> b\n}", "DOT", None, None),
    ],
)
def test_an_error_names_the_cause_and_its_option_settles_it(
    read, ties, text, error, options, expected
):
    with pytest.raises(InputError, match=f"network.txt.*{error}"):
        read(text)
    if options:
        assert ties(read(text, network_options=options)) == expected


def test_options_as_text_and_as_values_agree(read, ties):
    text = "junk\tjunk\n!note\nx\ty\na\tb\n"
    as_text = read(text, skip="1", header="TRUE", delimiter="tab", comments="!")
    as_values = read(text, skip=1, header=True, delimiter="\t", comments="!", columns=("x", 2))
    assert ties(as_text) == ties(as_values) == ["a-b"]


def test_incomplete_rows_become_nodes_or_are_skipped(read):
    assert list(read("a,b\nb,c\nd\n,e\n", incomplete="node")) == list("abcde")
    with pytest.warns(NetworkWarning, match="Skipped 2 incomplete rows"):
        assert list(read("a,b\nb,c\nd\n,e\n", incomplete="skip")) == list("abc")


def test_directions_and_signs_are_kept_on_request(read, ties):
    graph = read("Target,Source,Weight\nb,a,-1\na,b,2\nc,b,1\n", directed="true", negative="keep")
    assert ties(graph) == ["a>b:-1", "b>a:2", "b>c:1"]


def test_gephi_export(read, ties):
    text = "Source,Target,Type,Id,Label,timeset,Weight\na,b,Undirected,0,,,1\nb,c,Directed,1,x,,2\n"
    graph = read(text, directed=True)
    assert ties(graph) == ["a>b:1", "b>a:1", "b>c:2"]
    assert graph["b"]["c"] == {"Id": 1, "Label": "x", "weight": 2}


def test_each_column_has_one_type(read):
    graph = read("from,to,n,zip,ok,note\na,b,1,01234,TRUE,NA\nb,c,n/a,99999,false,x\n")
    assert graph["a"]["b"] == {"n": 1, "zip": "01234", "ok": True, "note": "NA"}
    assert graph["b"]["c"] == {"zip": "99999", "ok": False, "note": "x"}


WRITERS = {
    "edgelist": nx.write_edgelist,
    "weighted": nx.write_weighted_edgelist,
    "pandas": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "unnamed": lambda graph, path: pd.DataFrame(graph.edges(data="weight")).to_csv(
        path, header=["a", "b", "weight"]
    ),
    "savetxt": lambda graph, path: np.savetxt(path, list(graph.edges(data="weight"))),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_other_libraries_write(tmp_path, ties, writer):
    graph = nx.karate_club_graph()
    graph[0][1]["weight"] = np.float64(0.5)
    WRITERS[writer](graph, tmp_path / "karate")
    assert ties(load_network(tmp_path / "karate")) == ties(graph)


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_the_dicts_of_networkx_keep_their_commas(read, delimiter):
    graph = nx.Graph([(0, 1, {"weight": 4, "note": "a, b;c"}), (1, 2), (2, 3, {"by": "O'Neil"})])
    assert nx.utils.graphs_equal(read("\n".join(nx.generate_edgelist(graph, delimiter))), graph)


def test_adjacency_list_of_networkx(tmp_path):
    graph = nx.gnp_random_graph(20, 0.15, seed=1)
    nx.write_adjlist(graph, tmp_path / "g.adjlist")
    assert nx.utils.graphs_equal(load_network(tmp_path / "g.adjlist"), graph)


names = st.text("abéЖ0 ,;\"'#|", min_size=1, max_size=5).map(lambda text: f"n{text}".strip())
shared_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@shared_fixtures
@given(
    st.lists(names, min_size=2, max_size=8, unique=True),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_names_survive_a_csv_writer(read, nodes, delimiter, encoding, quoting):
    text = io.StringIO()
    edges = list(nx.path_graph(nodes).edges)
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([("from", "to"), *edges])
    assert list(read(text.getvalue().encode(encoding), directed=True).edges) == edges


@pytest.mark.parametrize("labels", [range(5), "abcde", ["a", "x", "no", "b", "2"]])
def test_no_small_edge_list_is_taken_for_anything_else(write, ties, labels):
    rng = random.Random(0)
    for _ in range(250):
        pairs = rng.sample(list(combinations(labels, 2)), rng.randint(1, 6))
        weighted, delimiter = rng.random() < 0.7, rng.choice(" ,\t;")
        rows = [[*rng.sample(pair, 2), *[rng.choice([1, 1, 2, 0.5])] * weighted] for pair in pairs]
        text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
        expected = nx.Graph((*row[:2], {"weight": row[2]} if weighted else {}) for row in rows)
        try:
            assert ties(load_with_report(write(text))[0]) == ties(expected), text
        except InputError as error:  # right only if the first pair could be a header
            assert "header=false" in str(error), text
            assert [expected.degree(node) for node in rows[0][:2]] == [1, 1], text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.vna", "*Node data\nID\na\n*Tie data\nfrom to\na b\n", "VNA"),
        ("a.col", "c a path\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("a.g6", ">>graph6<<Bg\n", "graph6"),
        ("a.txt", "#x.py\n# GMT Sun\n# \n0 1\n1 {}\n1 0\n", "multiline"),
        ("a.csv", "source,weight\nAnn,1\nBob,2\nCy,1\nAnn,3\n", "only one end"),
        ("a.adjlist", "1: 2, 3\n2 3\n", "colon"),
        ("a.gw", "LEDA.GRAPH\nstring\nint\n-1\n", "LEDA"),
    ],
)
def test_tables_that_only_look_like_edge_lists_are_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_network(tmp_path / name)


def test_a_survey_loads_as_an_adjacency_list_with_a_header(tmp_path):
    (tmp_path / "a.csv").write_text("name,friend1,friend2\nAnn,Bob,Cy\nBob,Cy,\n")
    graph = load_network(tmp_path / "a.csv", network_options="format=adjacency_list, header=true")
    assert sorted(graph.edges) == [("Ann", "Bob"), ("Ann", "Cy"), ("Bob", "Cy")]
