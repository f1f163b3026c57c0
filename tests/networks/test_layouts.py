"""Surveys, contact lists, tables of all pairs and the other tables that are no plain edge list."""

import random
from collections import Counter
from itertools import combinations, product

import networkx as nx
import pytest
from networks.packing import workbook, zipped

from trust_abm import InputError
from trust_abm.networks.files import text as text_module
from trust_abm.networks.load import load_with_report


@pytest.fixture
def load(write):
    """The graph in a file's content, and the notes as one text."""

    def load(content, name="network.txt", **options):
        graph, report = load_with_report(write(content, name), **options)
        return graph, " ".join(report.notes)

    return load


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


ABC = ["a-b", "b-c"]


@pytest.mark.parametrize(
    ("text", "nodes", "note"),
    [
        (",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nTotal,1,2,1,4\n", "abc", "totals"),
        (",a,b,c,Gesamt\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nGesamt,1,2,1,4\n", "abc", "totals"),
        (",a,b,c,All\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nAll,1,2,1,\n", "abc", "totals"),
        (",a,b,c,Row sum\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\n", "abc", "totals"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nSum,1,2,1\n", "abc", "totals"),
        ("V1 V2 V3 Sum\n1 0 1 0 1\n2 1 0 1 2\n3 0 1 0 1\nSum 1 2 1 4\n", [1, 2, 3], "totals"),
        (",a,,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc", ""),
        (",a,b,\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc", ""),
        (",a,b,c\na,0,1,0\n,1,0,1\nc,0,1,0\n", "abc", ""),
        (",7,,9\n7,0,1,0\n8,1,0,1\n9,0,1,0\n", [7, 8, 9], ""),
        (",a,,c\na,0,1,0\n,1,0,1\nc,0,1,0\n", "a2c", "no label"),
        ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", [1, 2, 3], ""),
        ("NA 1 0\n1 NA 1\n0 1 NA\n", [0, 1, 2], ""),
        ("FALSE TRUE FALSE\nTRUE FALSE TRUE\nFALSE TRUE FALSE\n", [0, 1, 2], ""),
        ("0\n1,0\n0,1,0\n", [0, 1, 2], ""),
        ("name,sex,a,b,c\na,F,0,1,0\nb,M,1,0,1\nc,F,0,1,0\n", "abc", "columns beside"),
        (",a,b,c,Remarks\na,0,1,0,new\nb,1,0,1,\nc,0,1,0,left\n", "abc", "columns beside"),
        (",id,age,X7,X8,X9\n1,7,30,0,1,0\n2,8,31,1,0,1\n3,9,30,0,1,0\n", [7, 8, 9], "beside"),
        ("age,weight,sex\n0,1,0\n1,0,1\n0,1,0\n", ["age", "weight", "sex"], ""),
        ("3\n0 1 0\n1 0 1\n0 1 0\n", [0, 1, 2], ""),
    ],
)
def test_matrices_of_a_path(load, text, nodes, note):
    graph, notes = load(text)
    assert nx.utils.graphs_equal(graph, nx.path_graph(nodes))
    assert note in notes if note else not notes


def test_a_weighted_matrix_of_two_nodes(load, ties):
    for text in ("0.0,2.5\n2.5,0.0\n", "0 2.5\n0 0\n"):
        graph, notes = load(text)
        assert (ties(graph), notes) == (["0-1:2.5"], "")


def test_a_two_mode_table_that_looks_square_with_its_ids(load, ties):
    graph, _ = load("id,p,q\n1,1,0\n2,1,1\n3,0,1\n", format="matrix")
    assert ties(graph) == ["1-p", "2-p", "2-q", "3-q"]


def test_a_node_whose_ties_add_up_like_totals_stays(load):
    assert len(load(",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n")[0]) == 3
    graph, notes = load(",a,b,Total\na,0,1,5\nb,1,0,0\nTotal,5,0,0\n")
    assert len(graph) == 3
    assert "'Total' as a node" in notes


@pytest.mark.parametrize("corner", ["", ",", "who,"])
def test_a_two_mode_table_of_counts(load, ties, corner):
    rows = [[101, 2, 0, 0], [102, 0, 0, 1], [103, 1, 3, 0], [104, 0, 1, 1]]
    graph, notes = load(f"{corner}p,q,r\n{lines(rows)}")
    assert ties(graph) == ["101-p:2", "102-r:1", "103-p:1", "103-q:3", "104-q:1", "104-r:1"]
    assert "two kinds" in notes


PAIRS = {
    "both ways": lambda nodes: [pair for pair in product(nodes, nodes) if len(set(pair)) == 2],
    "with the diagonal": lambda nodes: list(product(nodes, nodes)),
    "once": lambda nodes: list(combinations(nodes, 2)),
    "by class": lambda nodes: [*combinations(nodes[:4], 2), *combinations(nodes[4:], 2)],
    "some absent": lambda nodes: list(product(nodes[:5], nodes)),
}


@pytest.mark.parametrize("pairs", PAIRS)
@pytest.mark.parametrize(
    ("header", "no", "yes"),
    [
        ("", 0, 1),
        ("ego,alter,friend_tie", 0, 2.5),
        ("a,b,weight", 0, 3),
        ("i,j,knows", "no", "yes"),
    ],
)
def test_in_a_table_of_all_pairs_zero_is_no_tie(load, pairs, header, no, yes):
    truth = nx.gnp_random_graph(9, 0.4, seed=1, directed=True)
    listed = PAIRS[pairs](list(truth))
    text = f"{header}\n" + lines((*pair, yes if truth.has_edge(*pair) else no) for pair in listed)
    expected = nx.DiGraph(pair for pair in listed if truth.has_edge(*pair))
    graph, _ = load(text, directed=True)
    assert (len(graph), set(graph.edges)) == (9, set(expected.edges))
    graph, _ = load(text)
    assert nx.utils.edges_equal(graph.edges, nx.Graph(expected).edges)
    assert {weight for *_, weight in graph.edges(data="weight")} == {None if no else yes}


@pytest.mark.parametrize(
    "text",
    [
        ",V1,V2,V3\n1,#REF!,1,0\n2,1,0,1\n3,0,1,0\n",
        "0,1,#REF!\n1,0,1\n0,1,0\n",
        ",p,q,r\na,1,#REF!,1\nb,1,1,0\nc,0,1,1\nd,1,0,0\n",
        "id,7,8,9,All\n7,0,#REF!,0,5\n8,5,0,2,7\n9,0,2,0,2\nAll,5,7,2,14\n",
        "i,j,tie\n1,2,1\n1,3,0\n2,3,#REF!\n",
    ],
)
def test_one_bad_cell_is_reported_and_does_not_change_the_layout(load, text):
    with pytest.raises(InputError, match=r"Line . has '#REF!'"):
        load(text)


@pytest.mark.parametrize("fault", ["3x", "NA"])
@pytest.mark.parametrize(
    "rows",
    [
        [(0, 3, 2, 4), (1, 2, 1, 2), (2, 5, 1, 3), (4, 6, 2, 4)],
        [(1, 2, 101, 102), (2, 3, 101, 103), (3, 4, 102, 103)],
        [(41, 71, "a", "b"), (5, 9, "b", "c"), (20, 33, "a", "c")],
        [(20, 101, 102), (40, 102, 103), (60, 101, 103), (80, 101, 104)],
        [(f"2020-01-0{day}", *pair) for day, pair in enumerate(["ab", "bc", "ac"], 1)],
    ],
)
def test_one_bad_time_does_not_hide_a_contact_list(load, rows, fault):
    width = len(rows[0])
    for row, column in product(range(1, len(rows)), range(width - 2)):
        faulty = [list(each) for each in rows]
        faulty[row][column] = fault
        assert f'"columns=[{width - 1}, {width}]"' in load(lines(faulty))[1], faulty


@pytest.mark.parametrize("fault", ["", "NA", "about 0"])
def test_one_bad_time_below_the_header_does_not_make_that_a_title(load, ties, fault):
    graph, notes = load(f"start,end,i,j\n{fault},3,2,4\n1,2,1,2\n2,5,1,3\n")
    assert (ties(graph), notes) == (["1-2", "1-3", "2-4"], "")


def test_events_that_reach_every_pair_are_no_table_of_all_pairs(load):
    rows = [(*pair, index % 2) for index, pair in enumerate(contacts(200, range(5)))]
    graph, notes = load("from,to,private\n" + lines(rows))
    assert (graph.number_of_edges(), "every pair" in notes) == (10, False)


def test_a_listed_zero_stays_but_gives_way_to_the_other_direction(load, ties):
    assert ties(load("a,b,0\nb,c,1\nc,a,2\n")[0]) == ["a-b:0", "a-c:2", "b-c:1"]
    assert ties(load("a,b,0\nb,a,3\nb,c,1\nc,b,0\n")[0]) == ["a-b:3", "b-c:1"]
    assert ties(load("a,b,0\nb,c,1\n", zero="drop")[0]) == ["b-c:1"]


@pytest.mark.parametrize(
    "name", ["rating", "Freq", "count", "n", "Rating (-10 to 10)", "trust_rating"]
)
def test_a_rating_or_count_is_the_weight_and_keeps_its_name(load, name):
    graph, notes = load(f"source,target,{name}\na,b,5\nb,c,-10\n")
    assert list(graph.edges(data=True)) == [("a", "b", {name: 5, "weight": 5})]
    assert "1 negative tie" in notes
    assert load(f"from,to,{name},weight\na,b,5,2\n")[0]["a"]["b"] == {name: 5, "weight": 2}
    assert load(f"from,to,{name}\na,b,5\nb,c,daily\n")[0]["a"]["b"] == {name: "5"}


def test_distrust_is_not_kept_in_silence_for_one_bad_cell(load):
    assert "negative 'rating'" in load("from,to,rating\na,b,-5\nb,c,#REF!\n")[1]


@pytest.mark.parametrize(
    "header",
    [
        "id,friend1,friend2,friend3",
        "Student,Choice 1,Choice 2,Choice 3",
        "Your name,1st pick,2nd pick,3rd pick",
        "ego,alter_a,alter_b,alter_c",
        "id,friend1_w2,friend2_w2,friend3_w2",
        "code,Q5_1,Q5_2,Q5_3",
        "Class 5b\nname,friends",
    ],
)
@pytest.mark.parametrize("blank", ["", "NA"])
@pytest.mark.parametrize("label", [lambda n: n + 1, lambda n: f"p{n}"], ids=["numbers", "names"])
def test_surveys(load, header, blank, label):
    rng = random.Random(header)
    nodes = list(map(label, range(8)))
    named = {
        ego: rng.sample([n for n in nodes if n != ego], (ego != nodes[3]) * rng.randint(2, 3))
        for ego in nodes
    }
    rows = [[ego, *alters, *[blank] * (3 - len(alters))] for ego, alters in named.items()]
    graph, notes = load(f"{header}\n{lines(rows)}", directed=True)
    assert nx.utils.graphs_equal(graph, nx.DiGraph(named))
    assert not notes


@pytest.mark.parametrize(
    "text",
    [
        '"id" "friend1" "friend2"\n"1" 5 6 7\n"2" 6 7 NA\n"3" 7 NA NA\n',
        '"friend1" "friend2"\n"5" 6 7\n"6" 7 NA\n"7" NA NA\n',
        "id,f1,f2\n5,6,7\n6,7,0\n7,0,0\n",
        "Time,You?,Your best friend?,Your second best friend?\n9:00,5,6,7\n9:05,6,7,\n",
        'name,friends\n5,"6, 7"\n6,7\n',
        'id,friends\n5,"6,7"\n6,7\n',
        "friend1,friend2,respondent\n6,7,5\n7,,6\n,,7\n",
    ],
)
def test_surveys_as_programs_save_them(load, ties, text):
    assert ties(load(text, directed=True)[0]) == ["5>6", "5>7", "6>7"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ego,friend1,friend2\na,w,x\nb,y,z\n", "a>w a>x b>y b>z"),
        ("name,to\na,b c\nb,a c\nc,a x\n", "a>b a>c b>a b>c c>a c>x"),
        ("name,talks_to\na,b;c\nb,c\nc,d\n", "a>b a>c b>c c>d"),
        ("ID,sex,Q1,Q2,Q3\n5,F,6,7,8\n6,M,8,,\n7,F,5,,\n8,F,,,\n", "5>6 5>7 5>8 6>8 7>5"),
        ("rater,ratee,knows\na,b,yes\na,c,no\nb,c,yes\n", "a>b b>c"),
        ("dyad,i,j,tie\n1,1,2,1\n2,1,3,0\n3,2,3,1\n", "1>2:1 2>3:1"),
        ("t_start,t_end,i,j\n1,2,1,2\n2,3,2,3\n", "1>2 2>3"),
        ("from,to,person1,person2\n1,2,a,b\n2,3,a,c\n3,4,b,c\n", "a>b a>c b>c"),
        ("1 2 101 102\n2 3 101 103\n3 4 102 103\n", "101>102 101>103 102>103"),
        ("41,71,a,b\n5,9,b,c\n20,33,a,c\n", "a>b a>c b>c"),
        ("0.5,0.5,1,2\n1.5,1.5,3,4\n", "1>2 3>4"),
        ("# a\nx\ny\n# b\nx\n", "a>x a>y b>x x>a x>b y>a"),
        ("# 1\n2 0.5\n3 1\n", "1>2:0.5 1>3:1 2>1:0.5 3>1:1"),
    ],
)
def test_small_files_that_show_their_layout(load, ties, text, expected):
    assert ties(load(text, directed=True)[0]) == expected.split()


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("1,2,3\n2,3,4\n3,1,4\n4,1,2\n", "format=survey, columns=[1, 2, 3]"),
        ("1 2 3 4\n2 4 0 0\n3 2 0 0\n4 1 2 0\n", "format=survey, columns=[1, 2, 3, 4]"),
        ("1 2 4\n2 1 4\n3 1 3\n4 3 4\n5 2 4\n", "columns=[2, 3]"),
        ("1 1 4\n2 1 3\n3 1 3\n4 2 4\n5 1 2\n", "columns=[2, 3]"),
        ("1 2 10 11\n2 3 11 12\n3 4 10 12\n", "columns=[3, 4]"),
        ("begin,finish,p,q\n0,3,2,4\n1,2,1,2\n2,5,1,3\n4,6,2,4\n", "columns=[p, q]"),
        ("1 pp 2\n1 pp 3\n2 pp 4\n3 pp 5\n5 pp 6\n", "format=sif"),
        ("1 pp 2\n", "format=sif"),
        ("1 pp 2\n2 pd 3\n", "format=sif"),
        ("a\tpp\tb\nb\tpd\tc\n", "format=sif"),
        ("1\tpp\t2\t3\n2\tpd\t3\n4\n", "format=sif"),
        (
            lines([("p0", "pp", "p0"), *((f"p{n}", "pp", f"p{n + 1}") for n in range(12))]),
            "format=sif",
        ),
        ("18,24,a,d\n31,35,b,e\n2,9,c,e\n9,11,b,d\n40,44,a,e\n", "columns=[3, 4]"),
        ("1,2,9,5,2\n1,4,8,1,2\n2,3,7,2,2\n3,4,8,1,2\n4,5,9,3,7\n", "format=edge_list"),
        ("ego,alter,tie\n1,2,1\n3,4,0\n2,5,1\n", "zero=drop"),
        ("from,to,n\na,b,1\na,c,0\na,d,2\nb,c,0\nB2,d,1\nc,d,1\n", "zero=drop"),
    ],
)
def test_small_files_with_a_second_reading_name_it(load, text, hint):
    try:
        said = load(text)[1]
    except InputError as error:
        said = str(error)
    assert f'"{hint}"' in said


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("# 1\n1 2\n2 3\n# 2\n1 3\n", 3),
        ("# kin\na,b\n# work\nb,c\n", 2),
        (",a,b,c,d\n" + lines((n, n + 1, n + 2, 7, 9) for n in range(5)), 5),
        ("a,b,weight,c,d\n" + lines((n + 1, n + 2, 5, 7, 9) for n in range(5)), 5),
        ("3,5\n2,4\n1,5\n1,4\n", 4),
        ("friend1,friend2,id\n1,2,1\n2,3,2\n1,3,3\n", 3),
        (lines((n, n + 1, 7, 0, f"2020-01-1{n}") for n in range(5)), 5),
        (lines((n, n + 1, (n + 4) % 12) for n in range(11)), 11),
    ],
)
def test_edge_lists_that_resemble_another_layout(load, text, edges):
    graph, notes = load(text)
    assert (graph.number_of_edges(), notes) == (edges, "")


def test_a_list_of_outsiders_is_split_under_a_header_that_says_so(load, ties):
    assert ties(load('name,friends\na,"x, y"\n')[0]) == ["a-x", "a-y"]
    assert ties(load('from,to\na,"x, y"\n')[0]) == ["a-x, y"]


def test_the_rest_of_a_survey_describes_its_respondents(load, ties):
    text = (
        "Timestamp,id,age,friend1,close1,friend2,close2\n"
        "9:00,1,12,2,3,3,3\n9:05,2,13,3,1,0,\n9:10,3,12,99,,-9,\n"
    )
    graph, notes = load(text, directed=True)
    assert ties(graph) == ["1>2", "1>3", "2>3"]
    assert graph.nodes[2] == {"Timestamp": "9:05", "age": 13, "close1": 1}
    assert "'-9' and '0' and '99' as a missing name" in notes


@pytest.mark.parametrize("cell", ['"b, c"', "b;c", "b | c", "\"['b', 'c']\"", '"b\nc"', "b and c"])
def test_several_names_in_a_cell(load, ties, cell):
    graph, _ = load(f"name,friends\na,{cell}\nb,c\nc,\nd,NA\ne,NA\n")
    assert (ties(graph), len(graph)) == (["a-b", "a-c", "b-c"], 5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"from","to"\n"a","b"\n"c",NA\n', ["a-b"]),
        ('"from" "to"\n"a" "b"\nNA "c"\nNA NA\n', ["a-b"]),
        ('"from","to"\n"a","NA"\n"c",NA\n', ["NA-a"]),
        ('"from","to"\n"a","NA"\n"c","NA"\n', ["NA-a", "NA-c"]),
        ("from,to\nZA,NA\nAO,NA\n", ["AO-NA", "NA-ZA"]),
        ("from,to\na,b\nc,none\nd,none\n", ["a-b"]),
        ("1,2\n3,nan\n", ["1-2"]),
    ],
)
def test_a_bare_na_is_no_node_and_a_real_one_is(load, ties, text, expected):
    assert ties(load(text)[0]) == expected


def contacts(count, people):
    rng = random.Random(count)
    return [tuple(rng.sample(people, 2)) for _ in range(count)]


CONTACTS = {
    "seconds": lambda t, i, j: (140 + 20 * (t // 2), i, j),
    "steps": lambda t, i, j: (t // 9, i, j),
    "unix time, classes": lambda t, i, j: (1_385_982_020 + 20 * t, i, j, "2BIO", "PC"),
    "dates": lambda t, i, j: (f"2024-03-{1 + t % 28:02}", i, j),
    "spells": lambda t, i, j: (t, t + 1 + i % 3, i, j),
    "spells in minutes": lambda t, i, j: (t / 8, t / 8, i, j),
    "times last": lambda t, i, j: (i, j, 20 * t),
    "unix time last": lambda t, i, j: (i, j, 1_082_040_961 + t * 7 % 101),
}


@pytest.mark.parametrize("form", CONTACTS)
@pytest.mark.parametrize("people", [range(1, 13), range(1100, 1175)], ids=["few", "many"])
def test_contact_lists_with_no_header(load, form, people):
    met = contacts(12 * len(people), people)
    text = lines((CONTACTS[form](t, *pair) for t, pair in enumerate(met)), "\t")
    graph, notes = load(text)
    assert nx.utils.edges_equal(graph.edges, nx.Graph(met).edges)
    assert not nx.get_edge_attributes(graph, "weight")
    assert "times" in notes
    graph, notes = load(text, repeated="count")
    counts = {frozenset(ends): weight for *ends, weight in graph.edges(data="weight")}
    assert counts == Counter(map(frozenset, met))
    assert "Merged" not in notes


@pytest.mark.parametrize(
    "text",
    [
        "t,i,j\n1,a,b\n2,b,c\n",
        "contact_time id1 id2\n1 a b\n2 b c\n",
        "Date,caller,callee\n2024-01-01,a,b\n2024-01-02,b,c\n",
        "start_time,end_time,send_col,receive_col\n1,2,a,b\n2,3,b,c\n",
        "start,end,i,j\n1,2,a,b\n2,3,b,c\n",
        "onset,terminus,tail,head\n1,2,a,b\n2,3,b,c\n",
        "start,end,time\na,b,1\nb,c,2\n",
    ],
)
def test_contact_lists_with_a_header(load, ties, text):
    graph, notes = load(text)
    assert (ties(graph), notes) == (ABC, "")


def test_repeats_add_up_in_each_direction(load, ties):
    text = "a,b,2\nb,a,-5\na,b,1\nb,c,4\n"
    assert ties(load(text, repeated="sum", directed=True)[0]) == ["a>b:3", "b>c:4"]
    assert ties(load(text, repeated="sum")[0]) == ["b-c:4"]
    graph, notes = load("a,b,2\na,b,1\n", repeated="first")
    assert (ties(graph), notes) == (["a-b:2"], "")


@pytest.mark.parametrize("size", ["12 30", "12 12 30", "12", "12\n30"])
@pytest.mark.parametrize("weight", [(), (2,)])
def test_a_size_line_is_no_tie(load, size, weight):
    truth = nx.gnm_random_graph(12, 30, seed=0)
    graph, notes = load(f"{size}\n" + lines(((*edge, *weight) for edge in truth.edges), " "))
    assert nx.utils.edges_equal(graph.edges, truth.edges)
    assert "size" in notes


def test_the_workbooks_of_nodexl_and_kumu(load, ties):
    nodexl = workbook(
        Edges=[
            [None, None, "Visual Properties", None, "Other Columns"],
            ["Vertex 1", "Vertex 2", "Color", "ID", "Edge Weight"],
            ["a", "b", None, 3, 2],
            ["b", "c", "red", 4, 5],
        ],
        Vertices=[[None, "Labels"], ["Vertex", "Label", "ID"], ["a", "Ann", 3], ["d", None, 4]],
        Groups=[["Group", "Vertex Color"], ["G1", "blue"]],
    )
    graph, notes = load(nodexl)
    assert (ties(graph), list(graph), notes) == (["a-b:2", "b-c:5"], list("abcd"), "")
    assert graph.nodes["a"] == {"Label": "Ann", "ID": 3}
    links = [["From", "To", "Direction"], ["a", "b", "mutual"], ["b", "c", "directed"]]
    kumu = workbook(Elements=[["Label"], ["a"], ["d"]], Connections=links)
    graph, notes = load(kumu, directed=True)
    assert (ties(graph), list(graph), notes) == (["a>b", "b>a", "b>c"], list("abcd"), "")
    assert list(load(kumu, sheet="Connections")[0]) == list("abc")
    faulty = workbook(Elements=[["Label", "k"], ["a", "many"]], Connections=links)
    assert "sheet of nodes was not used. Row 2" in load(faulty)[1]


def test_netzschleuder(load, write, ties):
    nodes = '# index, name, _pos\n0,a,"array([0.1, 0.2])"\n1,b,\n2,c,\n3,d,\n'
    edges = "# source, target, weight\n0,1,2\n1,2,3\n"
    archive = zipped({"edges.csv": edges, "nodes.csv": nodes, "gprops.csv": "# name, value\n"})
    graph, notes = load(archive, labels="name")
    assert (ties(graph), list(graph), notes) == (["a-b:2", "b-c:3"], list("abcd"), "")
    for table in (write(nodes, "nodes.csv"), write(archive, "all.zip")):
        graph, notes = load(edges, node_table=table, table_unknown="add")
        assert (dict(graph.nodes(data="name")), notes) == (dict(enumerate("abcd")), "")


@pytest.mark.parametrize(("first", "other"), [(1, 2), (1, 9), ("a", "z")])
def test_a_node_table_with_no_header_keeps_its_first_row(load, write, first, other):
    table = write(f"{other}\t1A\tF\n{first}\t1A\tM\n", "nodes.txt")
    graph, notes = load(f"{first} {first * 2}\n", node_table=table, table_unknown="add")
    assert graph.nodes[other] == {"column2": "1A", "column3": "F"}
    assert "no header" in notes


ORDINARY = {
    "sorted": nx.gnp_random_graph(40, 0.2, seed=1),
    "star": nx.star_graph(15),
    "hub last": nx.DiGraph((leaf, 0) for leaf in range(1, 15)),
    "path": nx.path_graph(25),
    "tree": nx.balanced_tree(2, 4),
    "complete": nx.complete_graph(5),
    "two modes": nx.bipartite.random_graph(20, 6, 0.4, seed=1),
}


@pytest.mark.parametrize("shape", ORDINARY)
def test_ordinary_edge_lists_raise_no_doubt(load, ties, shape):
    rng = random.Random(shape)
    weights = range(shape == "complete", 6)
    for header, extra, first in product([0, 1], [0, 1, 3], [0, 1, 101]):
        rows = [
            [u + first, v + first, rng.choice(weights), rng.randint(1990, 2020), rng.choice("xy")]
            for u, v in ORDINARY[shape].edges
        ]
        rows = [row[: 2 + extra] for row in rows]
        titles = ["node1", "node2", "weight", "since", "kind"][: 2 + extra]
        graph, notes = load(lines([titles] * header + rows))
        expected = nx.Graph((*row[:2], {"weight": row[2]} if extra else {}) for row in rows)
        assert (ties(graph), notes) == (ties(expected), "")


def test_a_long_file_is_split_alike_above_and_below_its_last_quote(load, monkeypatch):
    monkeypatch.setattr(text_module, "_PIECE", 500)
    rows = [(n, n + 1, n / 2) for n in range(1, 700)]
    for delimiter in (" ", ",", " , ", "\t"):
        text = lines(rows[:300], delimiter) + "# so far\n\n" + lines(rows[300:600], delimiter)
        text += f"\n{delimiter}\n" + lines(rows[600:], delimiter)
        assert list(load(text)[0].edges(data="weight")) == rows
        with pytest.raises(InputError, match="Line 704, "):
            load(text + "9\n" + lines(rows, delimiter))
