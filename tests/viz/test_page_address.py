"""The address is a stored format: people keep links. Never edit the addresses in this file."""

import pytest
from viz.page_stand_in import Page

from trust_abm import TrustAgent, TrustModel

SEVEN = "1=0,+2=0.667,+3=1.333,+4=2,+5=2.667,+6=3.333,+7=4"
LEVELS = "steadfast(level=0),+steadfast(level=10),+steadfast(level=30)"
# As the page wrote them before it named their format, each with the model that it means.
FORMAT_1 = {
    "scenario=the-rise-to-full-trust&seed=7": {},
    "scenario=lexicographic-cycles&tie_break=lexicographic&seed=7": {"tie_break": "lexicographic"},
    "scenario=fixed-leaders&tie_break=lexicographic&delta=30-34=30&fixed=30-34&seed=7": {
        "tie_break": "lexicographic",
        "delta": dict.fromkeys(range(30, 35), 30),
        "fixed": range(30, 35),
    },
    "scenario=learned-delta&knowledge=learned&revision=epoch&seed=7": {
        "knowledge": "learned",
        "revision": "epoch",
    },
    "scenario=abundance&k=10&seed=7": {"k": 10},
    "scenario=the-star&network=star(5)&seed=7": {"network": "star(5)"},
    "scenario=the-star&seed=7": {},  # its network was left blank
    "scenario=the-seven-agent-example&network=example&games=exponential(2)"
    f"&delta={SEVEN}&delta_max=4&revision=never&seed=7": {
        "network": "example",
        "games": "exponential(2)",
        "delta": {node: round(2 * (node - 1) / 3, 3) for node in range(1, 8)},
        "delta_max": 4,
        "revision": "never",
    },
    "scenario=evolution&agent_class=steadfast(level=0)&evolution=fermi(over=behaviour,+births=5,"
    f"+mutation=0.03,+behaviours=%5B{LEVELS}%5D)&seed=7": {
        "agent_class": "steadfast(level=0)",
        "evolution": "fermi(over=behaviour, births=5, mutation=0.03, "
        f"behaviours=[{LEVELS.replace('+', ' ')}])",
    },
    "scenario=loyalty-against-foresight&agent_class=20%25=faker,+*=loyal&seed=7": {
        "agent_class": {"20%": "faker", "*": "loyal"}
    },
    "scenario=the-rise-to-full-trust&seed=7&changes=k@1=4,+pin@1=3=12.5,+knowledge@2=learned,"
    "+tie_break@3=lexicographic,+pin@4=3=free": {
        "changes": {1: {"k": 4}, 2: {"knowledge": "learned"}, 3: {"tie_break": "lexicographic"}},
        "pins": [(1, 3, 12.5), (4, 3, None)],
    },
}


class Saint(TrustAgent):
    def revise(self):
        return 30


def assert_opens(page, address, **parameters):
    model = TrustModel(**parameters, rng=7)
    model.run(6)
    for start in ("", "format=1&"):
        page.go_to(page.ask("follow", address=f"{start}{address}&round=6")["goal"])
        assert page.model.steps == 6
        assert [(a.node, a.delta, a.total_utility) for a in page.model.agents] == [
            (a.node, a.delta, a.total_utility) for a in model.agents
        ]
        assert page.address.startswith("format=1&scenario=")


@pytest.mark.parametrize("address", FORMAT_1, ids=range(len(FORMAT_1)))
def test_an_address_of_format_1_opens_with_or_without_its_number(address):
    assert_opens(Page(), address, **FORMAT_1[address])


def test_so_does_one_with_the_launchers_class():
    mine = {"agent_class": {"20%": Saint}}
    address = "scenario=your-model&agent_class=20%25=Saint&seed=7&changes=cost@4=1.0"
    assert_opens(Page(**mine), address, **mine, changes={4: {"cost": 1}})


def test_so_does_one_with_an_upload_that_the_lab_has(tmp_path):
    (file := tmp_path / "n.csv").write_text("from,to\nZoë,Al\nAl,Bo\n", "utf-8")
    Page().upload("network", "n.csv", file.read_text("utf-8"))
    address = (
        "scenario=the-rise-to-full-trust&network=n.csv&directed=true&seed=7"
        "&network_file=faf62c4bd82f82f7b4871e34&changes=pin@0=Zo%C3%AB=3.0"
    )
    assert_opens(Page(), address, network=file, directed=True, pins=[(0, "Zoë", 3)])


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("format=2&scenario=new&novelty=1&novelty=2", "format 2, from a later release. Upgrade"),
        ("format=0", "Its format must be a whole number"),
        ("format=one", "Its format must be a whole number"),
        ("format=2&format=1", "twice"),
    ],
)
def test_another_format_is_refused_before_anything_in_it_is_read(address, message):
    page = Page()
    page.play(2)
    assert message in page.attempt("follow", address=address)["error"]
    assert page.model.steps == 2


def test_a_seed_added_by_hand_does_not_drop_the_scenarios_settings_in_silence():
    page = Page()
    [note] = page.ask("follow", address="scenario=learned-delta&seed=3&revision=epoch")["notes"]
    assert "without the knowledge of “Learned δ”" in note
    for address in (page.address, "scenario=learned-delta", "seed=3"):
        assert page.ask("follow", address=address)["notes"] == []
