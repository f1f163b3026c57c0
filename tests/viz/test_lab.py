"""`lab` and `trust-abm serve`, short of a browser."""

import socket
import subprocess
import sys

import ipyvuetify
import pytest
import solara
from solara.server import kernel_context

from trust_abm import InputError, TrustModel
from trust_abm.cli import main
from trust_abm.viz import lab
from trust_abm.viz.page import component
from trust_abm.viz.page.widget import LabWidget


def test_the_package_loads_neither_solara_nor_matplotlib_until_asked():
    code = "import sys, trust_abm.viz; print({'solara', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 0}, "k must be"),
        ({"tiebreak": "random"}, "Did you mean 'tie_break'"),
        ({"seed": 1}, "rng"),
        ({"model_class": dict}, "subclass of TrustModel"),
        ({"network": TrustModel}, "model_class=MyModel"),
        ({"network": "ring(20001)"}, "20,000 nodes"),
    ],
)
def test_a_mistake_is_raised_by_lab_itself(arguments, message):
    with pytest.raises(InputError, match=message):
        lab(**arguments)


def test_a_notebook_gets_a_new_model_each_time_the_page_is_shown(monkeypatch):
    shown = []
    monkeypatch.setattr(component, "display", shown.append)
    page = lab("star(5)", rng=3)
    page._ipython_display_()
    page._ipython_display_()
    first, second = (widget.session for widget in shown)
    for session in (first, second):
        reply = session.answer("open", {})
        while reply.get("pending"):
            reply = session.answer("wait", {})
        assert len(reply["frame"]["run"]["names"]) == 6
    first.answer("advance", {"rounds": 1})
    assert (first.run.model.steps, second.run.model.steps, second.run.model.seed) == (1, 0, 3)


def test_a_tab_past_the_limit_gets_a_message_until_another_is_closed(monkeypatch):
    monkeypatch.setenv("TRUST_ABM_MAX_TABS", "1")

    def tab():
        return solara.render(lab(), handle_error=False)[1]

    first, second = tab(), tab()
    assert len(first.find(LabWidget)) == 1 and len(second.find(LabWidget)) == 0
    assert "which is its limit" in second.find(ipyvuetify.Alert).widget.children[0]
    first.close()
    third = tab()
    assert len(third.find(LabWidget)) == 1
    second.close()
    third.close()


def test_a_tab_that_reconnects_before_its_old_connection_ends_is_not_taken_for_gone(monkeypatch):
    tab = kernel_context.VirtualKernelContext("k", kernel=None, session_id="s", event_loop=None)
    monkeypatch.setattr(kernel_context, "has_current_context", lambda: True)
    monkeypatch.setattr(kernel_context, "get_current_context", lambda: tab)
    gone = []
    tab.page_disconnect = gone.append
    tab.page_connect("p")
    component._count_connections()
    for _ in range(2):
        tab.page_connect("p")
        tab.page_disconnect("p")
    assert gone == []
    tab.page_disconnect("p")
    assert gone == ["p"]


def test_serve_reports_bad_input_before_it_starts(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another --port" in capsys.readouterr().err
    assert main(["serve", "--port", "70000"]) == 2
    assert "--port must be" in capsys.readouterr().err
    assert main(["serve", "--port", "0", "--fixed", "99"]) == 2
    assert "Unknown node" in capsys.readouterr().err
