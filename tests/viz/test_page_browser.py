"""The page in Chromium. Every test also fails on a console error or an outside request.

Loading the page is costly, so most tests share one tab, and start by putting it back as it was.
TRUST_ABM_COMMAND names another environment's `trust-abm`, to test an installed wheel.
"""

import http.client
import os
import re
import select
import shutil
import signal
import socket
import sys
import time
import tomllib
from pathlib import Path
from uuid import uuid4
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from solara.server import settings as solara_settings
from viz.page_support import Tab, chromium, command, find_chromium, running
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

DESKTOP = {"width": 1400, "height": 900}
MARKUP = "<img src=x onerror=alert(1)>"
OWN_CLASS = """
from trust_abm import TrustAgent

class Saint(TrustAgent):
    def revise(self):
        return 30

class Clumsy(TrustAgent):
    def revise(self):
        return 0 if self.model.steps < 20 else -1
"""


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        absent = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        absent("there is no chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The server's own. It serves links to Solara's scripts, so that no test can delete those."""
    folder = tmp_path_factory.mktemp("serve")
    (folder / "cdn" / "spare@1" / "dist").mkdir(parents=True)
    (folder / "cdn" / "spare@1" / "dist" / "spare.js").write_text("spare")
    shutil.copytree(
        solara_settings.assets.proxy_cache_dir,
        folder / "cdn",
        copy_function=shutil.copy if os.name == "nt" else os.symlink,  # there links need rights
        dirs_exist_ok=True,
    )
    return folder


@pytest.fixture(scope="module")
def cdn():
    """Stands where Solara's CDN would. Nobody should connect to it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


@pytest.fixture(scope="module")
def settings(folder, cdn):
    return {
        "SOLARA_ASSETS_PROXY_CACHE_DIR": str(folder / "cdn"),
        "SOLARA_ASSETS_CDN": f"http://127.0.0.1:{cdn.getsockname()[1]}/",
        "TRUST_ABM_ALLOWED_HOSTS": "lab.example.org",
        "TRUST_ABM_MAX_TABS": "2",
    }


@pytest.fixture(scope="module")
def server(browser, folder, settings):
    """Started with a user's class and a browser that only prints, and stopped by Ctrl-C."""
    (folder / "mine.py").write_text(OWN_CLASS)
    (folder / "opener.py").write_text("import sys; print('opened', sys.argv[1])")
    opener = {"BROWSER": f'"{Path(sys.executable).as_posix()}" opener.py %s'}
    flags = ["--port", "0", "--seed", "1", "--network", "diad"]
    flags += ["--agent-class", "0=mine:Saint, 0%=mine:Clumsy"]
    with running([*command(), "serve", *flags], folder, settings | opener) as server:
        yield server
        if os.name != "nt":  # there a signal cannot be sent to one process
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(60) == 130
        assert "Traceback" not in server.output() and "Warning" not in server.output()


@pytest.fixture(scope="module")
def url(server):
    return server.url


@pytest.fixture(scope="module")
def context(browser):
    context = browser.new_context(
        viewport=DESKTOP, permissions=["clipboard-read", "clipboard-write"]
    )
    yield context
    context.close()


@pytest.fixture
def open_tab(context):
    tabs = []
    yield lambda url: tabs.append(Tab(context, url)) or tabs[-1]
    for tab in tabs:
        tab.close()
    assert [problem for tab in tabs for problem in tab.problems] == []


@pytest.fixture(scope="module")
def shared(context, url):
    return Tab(context, f"{url}/#seed=1").ready()


@pytest.fixture
def tab(shared, url):
    assert status(url, "/readyz") == 200  # or each test would wait out its time
    shared.page.bring_to_front()
    yield shared
    problems, shared.problems[:] = shared.problems[:], []
    shared.page.set_viewport_size(DESKTOP)
    shared.page.emulate_media(color_scheme="light")
    for _ in range(4):
        shared.page.keyboard.press("Escape")
    shared.follow("seed=1")
    shared.ready()
    assert problems == []


def pixels(canvas, colour):
    """How many of the canvas's pixels have this colour."""
    return canvas.evaluate(
        """(canvas, [r, g, b]) => {
            const image = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            const wanted = new Uint32Array(Uint8Array.of(r, g, b, 255).buffer)[0];
            return new Uint32Array(image.data.buffer).filter((pixel) => pixel === wanted).length;
        }""",
        colour,
    )


def test_one_click_shows_trust_rising_and_pause_holds(tab):
    network, plot = tab.field("The network"), tab.field("δ over time")
    for part in (network, plot, tab.field("Scenario"), tab.field("Speed"), tab.button("Reset")):
        expect(part).to_be_in_viewport(ratio=1)
    assert tab.page.evaluate(
        "[...document.querySelectorAll(':has(.trust-lab)')].every((e) => e.scrollHeight <= 900)"
    )
    selfish, trusting = (68, 1, 84), (253, 231, 37)
    assert pixels(network, selfish) > 5000 and pixels(network, trusting) == 0

    tab.go_to(90)
    tab.play_to(95)
    assert tab.number("delta") == 30 and 26 < tab.number("payoff") < 29
    assert pixels(network, trusting) > 5000 and pixels(network, selfish) == 0
    assert pixels(plot, (27, 36, 48)) > 500
    tab.inspect("1")  # its reply comes after the last frame's
    paused = tab.number("round")
    tab.page.wait_for_timeout(400)
    tab.step()
    assert tab.number("round") == paused + 1
    tab.button("Reset").click()
    tab.ready()


def test_scenarios_switch_during_play_and_every_plot_draws(tab):
    tab.inspect("34")
    tab.button("Play").click()
    tab.choose("The star")
    expect(tab.page.get_by_text("6 agents, 5 ties")).to_be_visible()
    expect(tab.field("Estimate error")).to_be_hidden()
    tab.choose("Learned δ")
    tab.full_speed()
    tab.play_to(2500)
    assert pixels(tab.field("Estimate error"), (184, 71, 138)) > 20
    assert pixels(tab.field("Payoff"), (0, 114, 178)) > 20
    tab.button("By degree").click()
    tab.button("Last 500").click()
    expect(tab.page.get_by_text("degree 1", exact=True)).to_be_visible()
    expect(tab.page.get_by_role("alert")).to_be_hidden()
    tab.button("Each agent").click()
    tab.button("Whole run").click()


def test_a_clicked_agent_is_explained_and_its_pin_is_in_the_downloads(tab, tmp_path):
    tab.choose("The star")
    tab.step(2)
    tab.field("The network").click()  # in the middle, where the centre of the star is
    card = tab.field("Agent")
    expect(card).to_contain_text("Agent 0")
    expect(card).to_contain_text("invited by 1, 2, 3, 4, 5")
    expect(card).to_contain_text("best response 0")
    expect(card.locator("td.played")).to_have_count(1)
    tab.button("Previous game").click()
    expect(card).to_contain_text("7 of 7")
    expect(card).to_contain_text("Follower 0 picks column")

    tab.field("δ to pin").fill("31")
    tab.button("Pin").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("from 0 to 30")
    tab.field("δ to pin").clear()
    tab.field("δ to pin").press_sequentially("12.5\n")
    expect(card).to_contain_text("δ now 12.5, held fixed")
    tab.step(2)
    tab.button("Release").click()
    tab.step()
    expect(card).to_contain_text("δ now 0 ·")

    agents = pd.read_csv(tab.download("Agent data", tmp_path))
    assert agents.query("node == 0")["delta"].tolist() == [0, 0, 0, 12.5, 12.5, 0]
    assert len(pd.read_csv(tab.download("Model data", tmp_path))) == 6
    experiment = tomllib.loads(tab.download("Experiment file", tmp_path).read_text("utf-8"))
    assert experiment["rounds"] == 5 and "12.5" in str(experiment["parameters"]["changes"])


def test_settings_hide_what_does_not_apply_and_survive_a_bad_value(tab):
    tab.step()
    tab.button("Settings").click()
    for name in ("Exploration", "Epoch", "Revision probability", "Network options"):
        expect(tab.field(name)).to_be_hidden()
    tab.field("Knowledge").select_option("learned")
    expect(tab.field("Exploration")).to_be_visible()
    tab.field("Invitations k").press_sequentially("0\n")
    expect(tab.page.get_by_role("alert")).to_contain_text("k must be")
    tab.step()
    assert tab.number("round") == 2

    tab.field("Invitations k").fill("3")
    tab.button("Pick the rewiring").click()
    period = tab.page.get_by_role("textbox", name="Its period")
    period.fill("10")
    period.press("Enter")
    expect(tab.field("Rewiring")).to_have_value("wither_and_meet(period=10)")
    tab.field("Choices of games").select_option("exponential(4, rows=3, columns=4)")
    tab.field("Choices of behaviours").select_option("grim_trigger")
    tab.field("Give it to").select_option("these agents")
    tab.field("Who behaves so").press_sequentially("1, 2\n")
    tab.button("Remove 2: grim trigger").click()
    tab.field("Choices of behaviours").select_option("trembling")
    tab.field("Its slip").fill("0,25")
    tab.field("On top of").select_option("loyal")
    tab.field("Give it to").select_option("a share, %")
    tab.button("Add").click()
    expect(tab.field("Behaviours")).to_have_value("1=grim_trigger, 30%=trembling(loyal, slip=0.25)")
    tab.button("Apply and restart").click()
    tab.ready().inspect("1")
    expect(tab.page.get_by_role("alert")).to_be_hidden()
    tab.go_to(11)
    expect(tab.page.locator(".counts")).not_to_contain_text(" 78 ties")
    expect(tab.field("Agent")).to_contain_text("GrimTrigger")
    expect(tab.field("Agent")).to_contain_text("This assumes standard agents")
    expect(tab.page.locator(".matrix td")).to_have_count(12)


def test_uploads_good_and_bad_and_names_stay_text(tab, tmp_path):
    tab.step()
    tab.button("Settings").click()
    file = tmp_path / "friends.csv"
    file.write_text('{"nodes": []}')
    tab.field("Upload a network").set_input_files(file)
    expect(tab.page.get_by_role("alert")).to_contain_text("friends.csv: It is JSON")
    assert tab.number("round") == 1

    # The comment makes the file larger than one message.
    padding = "# a comment\n" * 200_000
    file.write_text(f"from,to\n{MARKUP},Zoë\nZoë,Bo\nBo,Bo\n{padding}Bo,Al\n", "utf-8")
    tab.field("Directed").select_option("yes")
    tab.field("Upload a network").set_input_files(file)
    expect(tab.page.get_by_text("4 agents, 3 ties")).to_be_visible()
    expect(tab.page.get_by_role("note")).to_contain_text("self-loop")
    (tmp_path / "nodes.csv").write_text("node,delta,fixed\nBo,20,yes\n")
    tab.field("Upload a node table").set_input_files(tmp_path / "nodes.csv")
    expect(tab.figure("delta")).to_have_text("5.0")
    tab.step()
    tab.inspect(MARKUP)
    expect(tab.field("Agent")).to_contain_text("invited Zoë← invited by nobody")
    expect(tab.page.locator(".trust-lab img")).to_have_count(0)


def test_a_suggested_option_works_pasted_or_clicked_and_only_for_its_file(tab, tmp_path):
    tab.button("Settings").click()
    (tmp_path / "a.csv").write_text("ann,bo\ncy,di\ndi,ed\n")
    (tmp_path / "b.csv").write_text("from,to\nx,y\ny,z\n")
    tab.field("Upload a network").set_input_files(tmp_path / "a.csv")
    expect(tab.page.get_by_role("alert")).to_contain_text('network_options="header=false"')
    tab.button("Use header=true").click()
    expect(tab.page.get_by_text("3 agents, 2 ties")).to_be_visible()
    tab.field("Network options").fill('network_options="header=false"')
    tab.button("Apply and restart").click()
    expect(tab.page.get_by_text("5 agents, 3 ties")).to_be_visible()
    tab.field("Upload a network").set_input_files(tmp_path / "b.csv")
    expect(tab.page.get_by_text("3 agents, 2 ties")).to_be_visible()
    expect(tab.field("Network options")).to_have_value("")
    tab.button("Share").click()
    expect(tab.page.get_by_role("note")).to_contain_text("lasts only while this lab runs")


def test_a_note_offers_its_options_too(tab, tmp_path):
    (tmp_path / "twice.csv").write_text("from,to\nx,y\nx,y\ny,z\n")
    tab.field("Upload a network").set_input_files(tmp_path / "twice.csv")
    tab.button("Use repeated=count").click()
    expect(tab.page).to_have_url(re.compile("#format=1&.*network_options=repeated=count"))


def test_the_error_that_stops_play_stays_in_sight(tab):
    tab.follow("agent_class=1=mine:Clumsy&seed=1")
    tab.full_speed()
    tab.button("Play").click()
    expect(tab.button("Play")).to_be_disabled()
    tab.inspect("2")  # its reply comes after that of the request which was waiting
    expect(tab.page.get_by_role("alert")).to_contain_text("Clumsy.revise of agent 1")


def test_edits_show_that_they_are_not_applied_and_a_warning_is_a_note(tab):
    tab.button("Settings").click()
    tab.field("Games").fill("exponential(4000)")
    form = tab.field("Settings")
    expect(form).to_contain_text("1 edit is not applied yet.")
    tab.page.keyboard.press("Escape")
    expect(form).to_be_hidden()
    tab.page.get_by_title("1 edit is not applied yet.").click()
    tab.button("Discard").click()
    expect(tab.field("Games")).to_have_value("")
    tab.field("Games").fill("exponential(4000)")
    tab.button("Apply and restart").click()
    expect(tab.page.get_by_role("note").last).to_contain_text("delta_max")
    expect(form.get_by_text("not applied yet")).to_be_hidden()


def test_the_card_tells_the_deltas_that_invitations_went_by_from_the_revised_ones(tab):
    tab.follow("tie_break=lexicographic&k=5&seed=1")
    tab.step()
    tab.inspect("1")
    expect(tab.field("Agent")).to_contain_text("In round 1 → invited 2, 3, 4, 5, 6")
    rows = tab.page.locator(".neighbors tr").evaluate_all(
        "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    )
    then, now = ([row[rows[0].index(name)] for row in rows[1:]] for name in ("δ then", "δ now"))
    assert set(then) == {"0.0"} and len(set(now)) > 1


@pytest.mark.parametrize("size", [(1400, 900), (1366, 768), (1024, 768)])
def test_the_card_leaves_the_delta_plot_and_the_controls_in_sight(tab, size):
    tab.page.set_viewport_size({"width": size[0], "height": size[1]})
    tab.step()
    tab.inspect("1")
    for name in ("δ over time", "The network", "Live k", "δ to pin", "Rewind"):
        expect(tab.field(name)).to_be_in_viewport(ratio=1)
    assert tab.field("δ over time").bounding_box()["height"] > 110
    expect(tab.page.locator(".matrix")).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_the_menu_the_card_and_its_game_are_in_sight(tab):
    tab.page.set_viewport_size({"width": 390, "height": 844})
    tab.step()
    tab.button("Download").click()
    expect(tab.page.locator(".menu > div")).to_be_in_viewport(ratio=1)
    tab.page.keyboard.press("Escape")
    tab.inspect("1")
    for part in (tab.field("δ to pin"), *map(tab.page.locator, (".matrix", ".words"))):
        expect(part).to_be_in_viewport(ratio=0.99)
    overflows = "(e) => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight + 1"
    assert not any(tab.page.locator(part).evaluate(overflows) for part in (".words", ".trust-lab"))


def test_as_a_notebook_shows_it_the_page_fits_a_laptops_screen(tab):
    # JupyterLab's bars take about 130 pixels of a window, and its side panel 400.
    tab.page.set_viewport_size({"width": 960, "height": 660})
    page = tab.page.locator(".trust-lab")
    page.evaluate("(page) => page.classList.replace('standalone', 'embedded')")
    tab.inspect("1")
    try:
        assert page.evaluate("(page) => page.scrollHeight") <= 660 - 130
        expect(tab.field("δ over time")).to_be_in_viewport(ratio=1)
    finally:
        page.evaluate("(page) => page.classList.replace('embedded', 'standalone')")


def test_play_goes_on_after_a_connection_drops_with_a_request_under_way(tab):
    tab.page.evaluate(
        """() => {
            const socket = solara.debug.ws();
            const send = socket.send.bind(socket);
            socket.send = (message) => (send(message), socket.close());
        }"""
    )
    tab.button("Play").click()
    tab.until("round", 10)
    tab.button("Pause").click()
    assert tab.page.evaluate("solara.debug.reconnectCount") == 1
    expect(tab.page.get_by_text("Playing a slow round…")).to_be_hidden()


def test_too_large_a_generator_is_refused_and_a_slow_one_is_cancelled(tab):
    tab.step()
    tab.button("Settings").click()
    tab.field("Network").fill("barabasi_albert(20000, 500)")
    tab.button("Apply and restart").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("300,000 ties")
    tab.field("Network").fill("barabasi_albert(20000, 14)")
    tab.button("Apply and restart").click()
    tab.button("Cancel").click()
    expect(tab.button("Cancel")).to_be_hidden()
    tab.step()
    assert tab.number("round") == 2
    expect(tab.page.get_by_text("34 agents, 78 ties")).to_be_visible()


def test_a_knob_acts_at_once_and_a_branch_is_compared_with_the_run_that_it_left(tab):
    tab.go_to(100)
    tab.field("Live k").fill("10")
    tab.go_to(200)
    assert tab.number("delta") < 10
    tab.go_to(
        150
    )  # half of its last 100 rounds had fewer games, and each half has its own baseline
    expect(tab.figure("gain")).to_have_text(re.compile(r"\+1?\d%"))
    tab.field("Rewind").fill("95")
    expect(tab.ready(95).figure("delta")).to_have_text("30.0")
    expect(tab.field("Live k")).to_have_value("2")
    expect(tab.page.locator(".watch")).to_contain_text("Rewound")
    tab.button("by order").click()
    tab.go_to(150)
    legend = tab.page.locator(".trend footer")
    expect(legend).to_contain_text("k = 10 from round 100")
    expect(legend).to_contain_text("mean, lexicographic tie-break from round 95")
    plot = tab.field("δ over time")
    assert pixels(plot, (230, 159, 0)) > 300
    plot.hover(position={"x": plot.bounding_box()["width"] * 0.47, "y": 60})
    expect(tab.page.get_by_role("tooltip")).to_contain_text(re.compile(r"round 9\d30 · k = 10"))
    tab.button("Settings").click()
    tab.field("Invitations k").press_sequentially("3\n")
    expect(legend).to_contain_text("k = 2, lexicographic tie-break from round 95")
    expect(legend).to_contain_text("mean, k = 3")


def test_a_link_a_reload_and_the_file_repeat_a_run(tab, open_tab, tmp_path):
    def data(tab):
        return tab.download("Agent data", tmp_path).read_bytes()

    tab.go_to(10)
    tab.field("Live cost").fill("1.5")
    tab.inspect("3")
    tab.field("δ to pin").fill("12.5")
    tab.button("Pin").click()
    tab.go_to(30)
    tab.button("learned").click()
    tab.go_to(20)
    tab.field("Live k").fill("4")
    tab.go_to(40)
    tab.button("Share").click()
    expect(tab.page.get_by_text("The link is copied")).to_be_visible()
    link = tab.page.evaluate("navigator.clipboard.readText()")
    assert "cost@10=1.5" in link and "pin@10=3=12.5" in link and "learned" not in link
    first, experiment = data(tab), tab.download("Experiment file", tmp_path)

    other = open_tab(link).ready(40)
    assert data(other) == first
    other.step()
    assert (tab.number("round"), other.number("round")) == (40, 41)  # two models
    expect(other.page).to_have_url(re.compile("round=41$"))
    other.page.reload()  # two tabs are the limit, so this must first give up its place
    other.ready(41)

    tab.page.bring_to_front()
    tab.choose("The star")
    tab.field("Upload a network").set_input_files(experiment)
    assert data(tab.ready(40)) == first
    tab.page.evaluate("location.replace('#agent_class=os:system')")
    expect(tab.page.get_by_role("alert")).to_contain_text("cannot import")


def test_pictures_are_light_whatever_the_theme_and_the_animation_moves(tab, tmp_path):
    tab.page.emulate_media(color_scheme="dark")
    tab.go_to(4)
    expect(tab.page.locator(".network")).to_have_css("background-color", "rgb(26, 33, 43)")
    assert pixels(tab.field("δ over time"), (232, 237, 243)) > 20
    for title, text in (("Network", "34"), ("δ over time", "mean"), ("Payoff", "if selfish")):
        svg = ElementTree.parse(tab.download(f"{title} as SVG", tmp_path))
        assert {title, text} <= {each.text for each in svg.iterfind(".//{*}text")}
        assert len(svg.findall(".//{*}path")) > 1
    with Image.open(tab.download("Distribution of δ as PNG", tmp_path)) as png:
        colours = sorted(png.convert("RGB").getcolors(10**6), reverse=True)
        assert png.width == 2160 and [c for _, c in colours[:2]] == [(255,) * 3, (68, 1, 84)]
    with Image.open(tab.download("Animation", tmp_path)) as gif:
        assert gif.n_frames == 5
    assert tab.number("round") == 4
    assert nx.read_gexf(tab.download("Network for Gephi", tmp_path)).number_of_edges() == 78


def test_find_takes_part_of_a_name_and_escape_closes_panels_in_turn(tab, tmp_path):
    (tmp_path / "n.csv").write_text("from,to\nAnn Lee,Zoë Annan\nZoë Annan,Bo\n", "utf-8")
    tab.button("Settings").click()
    tab.field("Upload a network").set_input_files(tmp_path / "n.csv")
    expect(tab.page.get_by_text("3 agents, 2 ties")).to_be_visible()
    for part, name in (("ann", "Ann Lee"), ("zoe", "Zoë Annan"), ("lee", "Ann Lee")):
        tab.field("Find an agent").press_sequentially(f"{part}\n")
        expect(tab.field("Agent")).to_contain_text(f"Agent {name}")
    tab.button("Download").click()
    for panel in (tab.page.locator(".menu > div"), tab.field("Settings"), tab.field("Agent")):
        expect(panel).to_be_visible()
        tab.page.keyboard.press("Escape")
        expect(panel).to_be_hidden()


def test_evolution_is_plotted_by_share_and_a_card_follows_its_node(tab):
    expect(tab.field("Behaviours, %")).to_be_hidden()
    tab.choose("Evolution")
    tab.inspect("12")
    tab.go_to(300)
    expect(tab.field("Agent")).to_contain_text("born in round")
    tab.page.keyboard.press("Escape")
    expect(tab.page.locator(".small-plots")).to_contain_text("Steadfast(level=30)")
    assert pixels(tab.field("Behaviours, %"), (86, 180, 233)) > 20


def test_many_behaviours_are_told_apart_and_leave_room_for_their_plot_and_the_card(tab):
    levels = ",".join(f"{node}=steadfast(level={node})" for node in range(2, 13))
    rest = "evolution=moran&knowledge=learned&personal_delta=true&seed=1&round=2"
    tab.follow(f"agent_class={levels}&{rest}")
    for legend in (".network footer", "section:has([aria-label='Behaviours, %']) footer"):
        keys = tab.ready(2).page.locator(f"{legend} .key[title^=Steadfast] canvas")
        expect(keys).to_have_count(11)
        assert len(set(keys.evaluate_all("(all) => all.map((each) => each.toDataURL())"))) == 11
    assert tab.field("Behaviours, %").bounding_box()["height"] > 110
    tab.inspect("1")
    table = tab.page.locator(".scrolls:has(> .neighbors)")
    assert table.evaluate("(box) => box.scrollWidth <= box.clientWidth")


def test_the_lesson_from_one_game_to_abundance(tab):
    lesson = tab.field("Lesson")
    tab.button("First lesson").click()
    tab.button("Pick column 1").click()
    expect(lesson).to_contain_text("chooses as you did")
    tab.button("Next").click()
    expect(lesson).to_contain_text("At 0 you are selfish")
    tab.field("Your trust level").fill("30")
    expect(lesson).to_contain_text(re.compile(r"costs you 0\.\d+, and gives Ann [1-9]"))
    tab.button("Next").click()
    expect(lesson).to_contain_text("You are left out.")
    tab.field("Your trust level").fill("3.25")
    expect(lesson).to_contain_text("You are invited.")
    tab.button("Next").click()
    expect(tab.page.get_by_text("34 agents, 78 ties")).to_be_visible()
    tab.button("Next").click()
    tab.until("round", 101)
    assert tab.number("delta") == 30
    tab.field("Invitations each").fill("10")
    tab.go_to(300)
    assert tab.number("delta") < 10
    expect(lesson.get_by_role("link")).to_have_attribute("href", "https://arxiv.org/abs/2103.01460")
    tab.button("Finish").click()
    expect(lesson).to_be_hidden()


def status(url, path, host=None):
    connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=30)
    connection.request("GET", path, headers={"Host": host} if host else {})
    with connection.getresponse() as response:
        return response.status


def socket_opens(url, host, origin):
    """The names go only into headers. The connection itself is always to the test's server."""
    with socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as line:
        address = f"ws://{host}/jupyter/api/kernels/{uuid4()}/channels?session_id=1"
        try:
            with connect(address, sock=line, origin=origin, proxy=None):
                return True
        except InvalidStatus as refusal:
            assert refusal.response.status_code == 403
            return False


def assert_guarded(url, folder, cdn):
    own = url.removeprefix("http://")
    for host in (own, "localhost:9", "[::1]:9", "Lab.Example.org:443"):
        assert status(url, "/readyz", host) == 200
    for host in ("elsewhere.invalid", "localhost.elsewhere.invalid", "127.0.0.1.invalid", "[x"):
        assert status(url, "/", host) == 403
    assert socket_opens(url, own, url)
    assert socket_opens(url, own, "https://lab.example.org")
    assert not socket_opens(url, own, "http://elsewhere.invalid")
    assert not socket_opens(url, "elsewhere.invalid", "http://elsewhere.invalid")
    for path in ("spare@1/dist", "spare@1/dist/", "spare@1/absent.js", "spare@1"):
        assert status(url, f"/_solara/cdn/{path}") == 404
    assert status(url, "/_solara/cdn/spare@1/dist/spare.js") == 200
    assert (folder / "cdn" / "spare@1" / "dist" / "spare.js").exists()
    assert select.select([cdn], [], [], 0)[0] == []


def test_the_server_answers_only_its_own_pages_and_only_with_files_that_it_has(url, folder, cdn):
    assert_guarded(url, folder, cdn)


def test_serve_opens_the_browser_on_a_users_class(tab, server):
    tab.follow("scenario=your-model")
    tab.ready().step()
    assert tab.number("delta") == 15
    expect(tab.page.locator(".network footer")).to_contain_text("Saint")
    assert f"opened {server.url}" in server.output()


def test_solara_run_shows_the_page_with_the_same_guards(open_tab, tmp_path, folder, cdn, settings):
    shutil.copy(Path(__file__).parents[2] / "server.py", tmp_path)
    flags = ["--host", "127.0.0.1", "--port", "0", "--no-open", "--no-check-version"]
    arguments = [sys.executable, "-m", "solara", "run", "server.py", *flags]
    with running(arguments, tmp_path, settings) as (server, url, output):
        while not listening(url):  # Solara prints the address first
            assert server.poll() is None, output()
            time.sleep(0.2)
        assert_guarded(url, folder, cdn)
        tab = open_tab(url).ready()
        tab.step()
        tab.close()


def listening(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(url.rpartition(":")[2]))) == 0
