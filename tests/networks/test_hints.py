"""Every option that a message suggests gives the right network, when pasted as printed.

Messages make their suggestions only with `Options.hint`. The last two tests find each call of it
in the source, and fail until some case below has printed and pasted what that call makes.
"""

import ast
import json
import re
import shlex
import sys
from functools import cache
from pathlib import Path

import pytest
from networks.packing import workbook, zipped

from trust_abm import InputError, TrustModel, cli, networks
from trust_abm.cli import main
from trust_abm.networks.load import load_with_report
from trust_abm.networks.options import _NAMES, Options

HINT = re.compile(r"""network_options=("[^"]*"|'[^']*')""")
SOURCES = sorted(Path(networks.__file__).parent.rglob("*.py"))
PATH = "a,b\nb,c\n"
PAIRS = [(u, v) for u in range(1, 11) for v in range(u + 1, 11)]


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def edges(rows):
    """As the fixture `ties` spells them."""
    spelt = (
        "-".join(sorted(map(str, row[:2]))) + "".join(f":{w}" for w in row[2:]) for row in rows
    )
    return " ".join(spelt)


def case(content, outcomes, **settings):
    """A file, and the ties that each suggestion must give. `table` is a node table's text."""
    return content, outcomes, settings


MOSTLY_ZERO = [(u, u + 1, int(u % 10 == 0)) for u in range(50)]
CASES = {
    "an archive": case(
        zipped({"x.csv": "1,2", "y, z.csv": "3,4"}), {"member=x.csv": "1-2", "member=2": "3-4"}
    ),
    "a workbook": case(
        workbook(**{"May": [[1, 2]], "2020": [[3, 4]]}), {"sheet=May": "1-2", "sheet=3": "3-4"}
    ),
    "relations": case(
        "dl n=2 nm=2\nmatrix labels: advice, trust\ndata:\n0 1 1 0\n0 3 3 0\n",
        {"sheet=advice": "1-2", "sheet=trust": "1-2:3"},
    ),
    "a code page": case("Zoë,b\nb,c\n".encode("cp1252"), {"encoding=cp1252": "Zoë-b b-c"}),
    "decimals": case('a,b,"1,234"\n', {"decimal=comma": "a-b:1.234", "decimal=point": "a-b:1234"}),
    "a name with a mark": case("a,b\n#c,b\nb,d\n", {"comments=#%": "a-b b-d"}),
    "a comment like a tie": case("1 2\n#2 3\n2 4\n", {"comments=none": "#2-3 1-2 2-4"}),
    "a header": case(
        "x,y\n" + PATH,
        {"header=true": "a-b b-c", "header=false": "a-b b-c x-y", "skip=1": "a-b b-c"},
    ),
    "a header under a title": case(
        "Class 5b\nx,y\n" + PATH,
        {
            "skip=1, header=true": "a-b b-c",
            "skip=1, header=false": "a-b b-c x-y",
            "skip=2": "a-b b-c",
        },
    ),
    "an option already given": case(
        'from:to:weight\na:b:"1,500"\n',
        {
            "delimiter=:, header=true, decimal=comma": "a-b:1.5",
            "delimiter=:, header=true, decimal=point": "a-b:1500",
        },
        delimiter=":",
        header=True,
    ),
    "a size line": case(
        "4 3\n0 1\n1 2\n2 3\n", {"skip=1": "0-1 1-2 2-3", "header=false": "0-1 1-2 2-3 3-4"}
    ),
    "another delimiter": case("1:2\n2:3\n", {"delimiter=:": "1-2 2-3"}),
    "a lone name": case(
        PATH + "d,\n", {"incomplete=node": "a-b b-c +d", "incomplete=skip": "a-b b-c"}
    ),
    "unknown headers": case(
        "seller,lot,buyer\na,7,b\nb,8,c\nc,9,d\n",
        {"columns=[seller, buyer]": "a-b b-c c-d", "columns=[seller, lot]": "7-a 8-b 9-c"},
    ),
    "a weight for an end": case("name,value\na,1\nb,1\nc,1\n", {"columns=[1, 2]": "1-a 1-b 1-c"}),
    "three authors": case(
        "author1,author2,author3\na,b,c\nb,d,\n",
        {
            "format=survey, columns=[author1, author2, author3]": "a-b a-c b-d",
            "columns=[author1, author2]": "a-b b-d",
        },
    ),
    "ragged rows": case(
        "a b c\nb d\n", {"columns=[1, 2]": "a-b b-d", "format=adjacency_list": "a-b a-c b-d"}
    ),
    "ragged numbers": case("1 2\n2 3 4\n", {"format=adjacency_list": "1-2 2-3 2-4"}),
    "a relation between": case(
        "a,knows,b\nb,knows,c\n", {"format=sif": "a-b b-c", "columns=[1, 2, 3]": "a-knows b-knows"}
    ),
    "one relation between": case(
        "a,is,x\nb,is,y\nc,is,z\n",
        {"format=sif": "a-x b-y c-z", "columns=[1, 2, 3]": "a-is b-is c-is"},
    ),
    "one relation, under a header": case(
        "person1,person2,other\n1,is,7\n2,is,8\n",
        {"columns=[person1, other]": "1-7 2-8", "columns=[person1, person2]": "1-is 2-is"},
    ),
    "relations in Pajek": case(
        '*Vertices 3\n*Edges :1 "kin"\n1 2\n*Edges :4 "work"\n2 3\n*Edges\n1: 1 3\n',
        {"sheet=kin": "1-2 1-3", "sheet=work": "2-3 +1"},
    ),
    "two modes, or numbered ties": case(
        ",a,b\n0,0,2\n1,0,2\n2,3,0\n3,3,0\n",
        {
            "format=matrix": "0-b:2 1-b:2 2-a:3 3-a:3",
            "format=matrix, project=left": "0-1:1 2-3:1",
            "columns=[2, 3]": "0-2 0-3",
        },
    ),
    "contacts": case(
        "20 101 102\n40 102 103\n60 101 103\n",
        {
            "columns=[2, 3]": "101-102 101-103 102-103",
            "columns=[1, 2, 3]": "101-20:102 101-60:103 102-40:103",
        },
    ),
    "times last": case(
        "a b 2019\nb c 2021\n",
        {"columns=[1, 2]": "a-b b-c", "columns=[1, 2, 3]": "a-b:2019 b-c:2021"},
    ),
    "row numbers": case(
        lines((row, *pair) for row, pair in enumerate(PAIRS[1::2], 1)),
        {
            "columns=[1, 2, 3]": edges(
                (row, *p) for row, p in enumerate(PAIRS[1::2], 1) if row > 1
            ),
            "columns=[2, 3]": edges(PAIRS[1::2]),
        },
    ),
    "more names": case(
        "name,friend,rival\na,b,c\nb,d,e\nc,e,d\nd,c,b\n",
        {
            "format=survey, columns=[name, friend, rival]": "a-b a-c b-d b-e c-d c-e",
            "columns=[name, friend]": "a-b b-d c-d c-e",
        },
    ),
    "spells": case(
        "0 3 2 4\n1 2 1 2\n2 5 1 3\n4 6 2 4\n",
        {"columns=[3, 4]": "1-2 1-3 2-4", "columns=[1, 2, 3]": "0-3:2 1-2:1 2-5:1 4-6:2"},
    ),
    "LGL or comments": case(
        "# a\nb 2\nc 3\n", {"format=lgl": "a-b:2 a-c:3", "format=edge_list": "2-b 3-c"}
    ),
    "two nodes": case("0 3\n3 0\n", {"format=matrix": "0-1:3", "format=edge_list": "0-3"}),
    "a score": case(
        "from,to,trust\na,b,-1\nb,c,2\n",
        {"columns=[from, to, trust]": "b-c:2 +a", "columns=[from, to]": "a-b b-c"},
    ),
    "a node table": case(
        lines((n, "AB"[n % 2], "MF"[n % 3 > 0]) for n in range(10)),
        {"columns=[1, 2, 3]": edges((n, "AB"[n % 2]) for n in range(10))},
    ),
    "several questions": case(
        "name,friend1,friend2,advice1,advice2\na,b,c,d,\nb,c,,d,a\nc,,,,\nd,,,,\n",
        {
            "format=survey, columns=[name, friend1, friend2]": "a-b a-c b-c +d",
            "format=survey, columns=[name, advice1, advice2]": "a-b a-d b-d +c",
            "format=survey, columns=[name, friend1, friend2, advice1, advice2]": (
                "a-b a-c a-d b-c b-d"
            ),
        },
    ),
    "a survey or numbered ties": case(
        "id,kid1,kid2\n1,2,3\n2,3,4\n3,1,4\n4,1,2\n",
        {
            "format=survey": "1-2 1-3 1-4 2-3 2-4 3-4",
            "columns=[kid1, kid2]": "1-2 1-4 2-3 3-4",
        },
    ),
    "no answer": case(
        "from,to\na,b\nb,NA\nc,NA\n", {"missing=[NA]": "a-b +c", "missing=none": "NA-b NA-c a-b"}
    ),
    "perhaps no answer": case(
        "from,to\na,b\nb,NA\n", {"missing=NA": "a-b", "missing=none": "NA-b a-b"}
    ),
    "a code for no answer": case(
        "id,friend1,friend2\n1,2,99\n2,1,NA\n",
        {"missing=[99, NA]": "1-2", "missing=[NA]": "1-2 1-99"},
        directed=False,
    ),
    "several names": case(
        "name,friends\na,b;c\nb,c\n", {"split=semicolon": "a-b a-c b-c", "split=none": "a-b;c b-c"}
    ),
    "all pairs": case(
        "i,j,tie\n1,2,1\n1,3,0\n2,1,1\n2,3,1\n3,1,0\n3,2,1\n",
        {"zero=drop": "1-2:1 2-3:1", "zero=keep": "1-2 1-3 2-3"},
    ),
    "all pairs, twice": case(
        "ego,alter,kin,talks\n1,2,1,0\n1,3,0,4\n2,1,1,0\n2,3,1,0\n3,1,0,4\n3,2,1,0\n",
        {
            "columns=[ego, alter, kin]": "1-2:1 2-3:1",
            "columns=[ego, alter, talks]": "1-3:4 +2",
            "zero=keep": "1-2 1-3 2-3",
        },
    ),
    "mostly zeros": case(
        lines(MOSTLY_ZERO),
        {"zero=drop": edges(row for row in MOSTLY_ZERO if row[2]), "zero=keep": edges(MOSTLY_ZERO)},
    ),
    "complete": case(
        "from,to,says\n" + lines((*pair, "often") for pair in PAIRS), {"zero=keep": edges(PAIRS)}
    ),
    "repeats": case(
        "a,b,2\na,b,3\nb,c,4\n", {"repeated=count": "a-b:2 b-c:1", "repeated=sum": "a-b:5 b-c:4"}
    ),
    "distrust": case("a,b,-1\nb,c,1\n", {"negative=keep": "a-b:-1 b-c:1"}),
    "no such label": case(PATH, {"labels=id": "a-b b-c"}, network_options="labels=age"),
    "labels or ties": case(
        "0,1,2,3\n1,0,5,0\n2,5,0,6\n3,0,6,0\n",
        {"header=true": "1-2:5 2-3:6", "header=false": "0-1:1 0-2:2 0-3:3 1-2:5 2-3:6"},
    ),
    "two modes": case(
        ",x,y\na,1,0\nb,1,1\nc,0,1\n",
        {"format=matrix": "a-x b-x b-y c-y", "format=matrix, project=left": "a-b:1 b-c:1"},
    ),
    "two modes, with a corner": case(
        "who,x,y\na,1,0\nb,1,1\nc,0,1\n", {"format=matrix, header=true": "a-x b-x b-y c-y"}
    ),
    "two modes that share a label": case(
        ",a,b,c\na,1,0,0\nb,1,0,1\nd,0,0,1\n", {"format=matrix, project=left": "a-b:1 b-d:1"}
    ),
    "two modes, bare": case(
        "1,0,1,1\n1,0,0,0\n0,1,0,1\n", {"format=matrix, project=left": "0-1:1 0-2:1"}
    ),
    "two modes, asked for": case(
        "1,0,1,1\n1,0,0,0\n0,1,0,1\n",
        {"format=matrix, project=left": "0-1:1 0-2:1"},
        format="matrix",
    ),
    "a stranger": case(
        PATH,
        {
            "table_unknown=add": "a-b b-c +p k:p=2",
            "table_unknown=skip": "a-b b-c",
            "table_column=seat": "a-b b-c k:a=2",
        },
        table="name,seat,k\np,a,2\n",
    ),
    "two columns of nodes": case(
        "0,1\n",
        {"table_column=1": "0-1 k:0=1 k:1=2", "table_column=rank": "0-1 k:0=2 k:1=1"},
        table=",rank,k\n0,1,1\n1,0,2\n",
    ),
    "no header over the nodes": case(
        PATH, {"table_header=false": "a-b b-c", "table_header=true": "a-b b-c"}, table="a,5\nb,6\n"
    ),
}


def messages(path, **settings):
    try:
        return load_with_report(path, **settings)[1].notes
    except InputError as error:
        return [str(error)]


def prepared(name, write):
    content, outcomes, settings = CASES[name]
    settings = dict(settings)
    if "table" in settings:
        settings["node_table"] = write(settings.pop("table"), "nodes.csv")
    return write(content), outcomes, settings


def hints(said):
    return {match[1][1:-1]: match[0] for message in said for match in HINT.finditer(message)}


@pytest.fixture(scope="module")
def _one_parser():
    """Building the parser takes longer than loading any of these files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cli, "_parser", cache(cli._parser))
        yield


@pytest.mark.usefixtures("_one_parser")
@pytest.mark.parametrize("name", CASES)
def test_each_suggestion_gives_its_network(write, ties, capsys, name):
    path, outcomes, settings = prepared(name, write)
    said = messages(path, **settings)
    assert hints(said).keys() == outcomes.keys()
    settings.pop("network_options", None)  # the hint takes its place
    table = ["--node-table", str(settings["node_table"])] if "node_table" in settings else []
    for text, printed in hints(said).items():
        (keyword,) = ast.parse(f"load({printed})").body[0].value.keywords
        words = outcomes[text].split()
        for pasted in (keyword.value.value, printed):  # in Python, and as the option's text
            graph, report = load_with_report(path, **settings, **{keyword.arg: pasted})
            assert ties(graph) == sorted(word for word in words if not word.startswith(("+", "k:")))
            assert all(word[1:] in map(str, graph) for word in words if word.startswith("+"))
            budgets = [f"k:{node}={k}" for node, k in graph.nodes(data="k") if k]
            assert sorted(budgets) == [word for word in words if word.startswith("k:")]
            assert printed not in hints(report.notes).values()
        for flag in ([], ["--network-options"]):
            assert (
                main(["networks", str(path), *table, "--json", *flag, *shlex.split(printed)]) == 0
            )
            facts = json.loads(capsys.readouterr().out)
            assert (facts["nodes"], facts["edges"]) == (len(graph), graph.number_of_edges())


def test_the_model_and_its_command_take_a_hint_too(write, capsys):
    path = write("seller,lot,buyer\na,7,b\nb,8,c\nc,9,d\n")
    printed = hints(messages(path))["columns=[seller, buyer]"]
    assert len(TrustModel(network=path, network_options=printed).agents) == 4
    assert main(["run", "--network", str(path), "--rounds", "1", *shlex.split(printed)]) == 0


def test_the_hint_about_directions(write, ties, capsys):
    path = write("a,b\nb,a\nb,c\n")
    keyword, flag = re.search(r"pass (\S+) \((\S+)\)", messages(path)[0]).groups()
    assert ties(load_with_report(path, network_options=keyword)[0]) == ["a>b", "b>a", "b>c"]
    assert (keyword, main(["networks", str(path), flag])) == ("directed=True", 0)
    assert "3, directed" in capsys.readouterr().out


@cache
def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def calls(node, *names):
    called = node.func if isinstance(node, ast.Call) else None
    return getattr(called, "attr", getattr(called, "id", None)) in names


def calls_of_hint():
    """For each: its file, the function that it stands in, and a pattern for its argument."""

    def pattern(node):
        match node:
            case ast.Constant(value=str(text)):
                return re.escape(text)
            case ast.JoinedStr(values=parts):
                return "".join(map(pattern, parts))
            case ast.BinOp(left=left, right=right):
                return pattern(left) + pattern(right)
        return ".+"

    for path in SOURCES:
        for function in ast.walk(parsed(path)):
            for call in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
                if calls(call, "hint"):
                    yield path.name, function.name, pattern(call.args[0])


def test_no_suggestion_is_left_untested(write, monkeypatch):
    made, printed, hint = [], [], Options.hint

    def recorded(options, settings):
        code = sys._getframe(1).f_code
        made.append(
            (Path(code.co_filename).name, code.co_qualname, settings, hint(options, settings))
        )
        return made[-1][-1]

    monkeypatch.setattr(Options, "hint", recorded)
    for name in CASES:
        path, _, settings = prepared(name, write)
        made.clear()
        shown = hints(messages(path, **settings)).values()
        printed += [call for call in made if call[-1] in shown]
    found = list(calls_of_hint())
    assert len(found) > 40
    assert [
        (file, function, pattern)
        for file, function, pattern in found
        if not any(
            file == where and function in name.split(".") and re.fullmatch(pattern, settings)
            for where, name, settings, _ in printed
        )
    ] == []


def test_no_message_suggests_an_option_in_another_way():
    setting = re.compile(rf"\b({'|'.join(_NAMES)}|network_options)=")
    for path in SOURCES:
        tree = parsed(path)
        allowed = {
            part
            for node in ast.walk(tree)
            if (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))  # a docstring
            or (isinstance(node, ast.FunctionDef) and node.name == "hint")
            or calls(node, "hint", "compile")
            for part in ast.walk(node)
        }
        texts = (
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.Constant) and node not in allowed
        )
        assert [node.value for node in texts if setting.search(str(node.value))] == [], path
