"""The page in Chromium. Every test also fails on a console error or an outside request.

TRUST_ABM_COMMAND names another environment's `trust-abm`, to test an installed wheel.
"""

import os
import shutil
import signal
import socket
import sys
import time
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect
from viz.page_support import Tab, chromium, command, find_chromium, running, serving
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

MARKUP = "<img src=x onerror=alert(1)>"
OWN_CLASS = """
from trust_abm import TrustAgent

class Saint(TrustAgent):
    def revise(self):
        return 30
"""


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        absent = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        absent("there is no chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def url(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("serve"), "--seed", "1") as (_, url, output):
        yield url
        assert "Traceback" not in output()


@pytest.fixture
def open_tab(browser):
    context, tabs = browser.new_context(viewport={"width": 1400, "height": 900}), []

    def open_tab(url):
        tabs.append(Tab(context, url))
        return tabs[-1].ready()

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems]
    context.close()
    assert problems == []


@pytest.fixture
def tab(open_tab, url):
    return open_tab(url)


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


def test_a_clicked_agent_is_explained_and_its_pin_is_in_the_downloads(tab, tmp_path):
    tab.choose("The star")
    tab.step(2)
    tab.field("The network").click()  # in the middle, where the centre of the star is
    card = tab.field("Agent")
    expect(card).to_contain_text("Agent 0")
    expect(card).to_contain_text("Invited by 1, 2, 3, 4, 5")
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
    expect(card).to_contain_text("δ = 12.5, held fixed")
    tab.step(2)
    tab.button("Release").click()
    tab.step()
    expect(card).to_contain_text("δ = 0 ·")

    agents = pd.read_csv(tab.download("Agent data", tmp_path))
    assert agents.query("node == 0")["delta"].tolist() == [0, 0, 0, 12.5, 12.5, 0]
    assert len(pd.read_csv(tab.download("Model data", tmp_path))) == 6
    experiment = tomllib.loads(tab.download("Experiment file", tmp_path).read_text("utf-8"))
    assert experiment["rounds"] == 5 and "12.5" in str(experiment["parameters"]["pins"])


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
    tab.field("Choices of rewiring").select_option("wither_and_meet")
    tab.field("Choices of games").select_option("exponential(4, rows=3, columns=4)")
    tab.field("Behaviour to add").select_option("grim_trigger")
    tab.field("Who behaves so").press_sequentially("1, 30%\n")
    expect(tab.field("Behaviours")).to_have_value("1=grim_trigger, 30%=grim_trigger")
    tab.button("Apply and restart").click()
    tab.ready().inspect("1")
    expect(tab.page.get_by_role("alert")).to_be_hidden()
    tab.full_speed()
    tab.play_to(51)
    expect(tab.page.locator(".counts")).not_to_contain_text(" 78 ties")
    expect(tab.field("Agent")).to_contain_text("GrimTrigger")
    expect(tab.page.locator(".matrix td")).to_have_count(12)


def test_uploads_good_and_bad_and_names_stay_text(tab, tmp_path):
    tab.step()
    tab.button("Settings").click()
    file = tmp_path / "friends.csv"
    file.write_text('{"nodes": []}')
    tab.field("Upload a network").set_input_files(file)
    expect(tab.page.get_by_role("alert")).to_contain_text("friends.csv: It seems to be JSON")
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
    expect(tab.field("Agent")).to_contain_text("Invites Zoë← Invited by nobody")
    expect(tab.page.locator(".trust-lab img")).to_have_count(0)


def test_two_tabs_have_two_models(tab, open_tab, url):
    tab.step(3)
    other = open_tab(url)
    other.choose("The star")
    other.step()
    tab.page.bring_to_front()
    tab.step()
    assert (tab.number("round"), other.number("round")) == (4, 1)
    expect(tab.page.get_by_text("34 agents, 78 ties")).to_be_visible()


def test_a_page_of_another_site_cannot_connect(url):
    address = url.replace("http", "ws") + "/jupyter/api/kernels/1/channels?session_id=1"
    with pytest.raises(InvalidStatus, match="403"):
        connect(address, origin="http://elsewhere.invalid", proxy=None).close()
    with connect(address, origin=url, proxy=None):
        pass


@pytest.mark.skipif(os.name == "nt", reason="it uses a shell script as the browser")
def test_serve_opens_the_browser_on_a_users_class_and_stops_at_ctrl_c(open_tab, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CLASS)
    opener = tmp_path / "opener"
    opener.write_text('#!/bin/sh\necho "opened $1"\n')
    opener.chmod(0o755)
    flags = ["serve", "--port", "0", "--network", "diad", "--agent-class", "0=mine:Saint"]
    with running([*command(), *flags], tmp_path, {"BROWSER": str(opener)}) as (server, url, output):
        tab = open_tab(url)
        tab.step()
        assert tab.number("delta") == 15
        expect(tab.page.get_by_text("Saint", exact=True).last).to_be_attached()
        assert f"opened {url}" in output()
        tab.page.close()
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 130
        assert "Traceback" not in output()


def test_solara_run_shows_the_page(open_tab, tmp_path):
    shutil.copy(Path(__file__).parents[2] / "server.py", tmp_path)
    flags = ["--host", "127.0.0.1", "--port", "0", "--no-open", "--no-check-version"]
    arguments = [sys.executable, "-m", "solara", "run", "server.py", *flags]
    with running(arguments, tmp_path) as (server, url, output):
        while not listening(url):  # Solara prints the address first
            assert server.poll() is None, output()
            time.sleep(0.2)
        open_tab(url).step()


def listening(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(url.rpartition(":")[2]))) == 0
