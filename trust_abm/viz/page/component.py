"""`lab`: the page, for Solara and for notebooks."""

import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import solara
from IPython.display import display
from reacton.core import Element

from trust_abm.errors import InputError
from trust_abm.model import TrustModel
from trust_abm.support import checks
from trust_abm.viz.page.guards import guard
from trust_abm.viz.page.notes import noting
from trust_abm.viz.page.run import Run
from trust_abm.viz.page.scenarios import PAPER, Scenario, own_scenario
from trust_abm.viz.page.session import Session
from trust_abm.viz.page.setups import prepare
from trust_abm.viz.page.widget import LabWidget

TITLE = "Limited trust lab"
MAX_TABS = "TRUST_ABM_MAX_TABS"
_USUAL_TABS = 32

_open: set[Session] = set()
_door = threading.Lock()


def lab(
    network: Any = None,
    *,
    model_class: type[TrustModel] = TrustModel,
    rng: int | None = None,
    **parameters: Any,
) -> Element:
    """The live page. Name it `page` in a file for `solara run`, or show it in a notebook.

    With no arguments it opens on the paper's first scenario. With any but `rng` it opens on a
    scenario of yours, "Your model". Each tab builds its own model.

    Args:
        network: As for `TrustModel`.
        model_class: A subclass of `TrustModel`, to be built in its place.
        rng: The seed. Without it each tab picks its own.
        parameters: Any others of `TrustModel`, or of the subclass.

    Raises:
        InputError: The model cannot be built, or its network is too large to draw.
    """
    if isinstance(network, TrustModel | type):  # as Mesa's SolaraViz takes it
        raise InputError(
            "lab builds a model for each tab. Give it the parameters, and any subclass by name: "
            'lab("star(5)", k=3, model_class=MyModel).'
        )
    if not (isinstance(model_class, type) and issubclass(model_class, TrustModel)):
        raise InputError(f"model_class must be a subclass of TrustModel, not {model_class!r}.")
    seed = None if rng is None else checks.seed(rng)
    if network is not None:
        parameters = {"network": network, **parameters}
    scenarios = PAPER
    if parameters or model_class is not TrustModel:
        # A mistake should show where it was made, and not later in the browser.
        with noting():  # the page will show them
            Run(prepare(model_class, parameters, seed or 0))
        scenarios = (own_scenario(model_class, parameters), *PAPER)
    if solara._using_solara_server():
        configure_solara()
        if app := getattr(sys.modules.get("solara.server.starlette"), "app", None):
            guard(app)
    most = checks.whole(os.environ.get(MAX_TABS, _USUAL_TABS), MAX_TABS, 1)
    return _Lab(_Tab, args=(scenarios, seed, most))


@solara.component
def _Tab(scenarios: tuple[Scenario, ...], seed: int | None, most: int) -> Element:
    session = solara.use_memo(lambda: _admit(Session(scenarios, seed), most), [])
    solara.use_effect(lambda: lambda: _release(session), [])
    solara.use_effect(_count_connections, [])
    if session is None:
        content = solara.Info(
            f"The lab is open in {most} tabs, which is its limit. Close one and reload this "
            f"page, or start the lab with a higher number in the environment variable {MAX_TABS}."
        )
    else:
        content = LabWidget.element(session=session, standalone=solara._using_solara_server())
    return solara.Div(children=[solara.Title(TITLE), content])


def _admit(session: Session, most: int) -> Session | None:
    with _door:
        if len(_open) >= most:
            return None
        _open.add(session)
    return session


def _release(session: Session | None) -> None:
    if session:
        session.close()
        _open.discard(session)


def _count_connections() -> None:
    """Let a tab count as gone only when its last connection has ended.

    A tab reconnects at once, often before the server has seen its old connection end. Solara
    would take that end for the tab's, and free the model of a tab that is in use.
    """
    from solara.server import kernel_context

    if not kernel_context.has_current_context():
        return
    tab: Any = kernel_context.get_current_context()
    connect, disconnect, count = tab.page_connect, tab.page_disconnect, 1

    def changed(by: int, tell: Callable[[str], Any], page: str) -> None:
        nonlocal count
        with tab.lock:
            count += by
            if by > 0 or count <= 0:
                tell(page)

    tab.page_connect = partial(changed, 1, connect)
    tab.page_disconnect = partial(changed, -1, disconnect)


class _Lab(Element):
    def _ipython_display_(self, **_: Any) -> None:
        # Solara's own display wraps the page in a layout that reports to solara.dev.
        display(LabWidget(session=Session(*self.args[:2])))


def configure_solara() -> None:
    """No telemetry, no installation check, and no long life for a tab that has vanished."""
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"
    if "SOLARA_KERNEL_CULL_TIMEOUT" not in os.environ:
        settings.kernel.cull_timeout = "60s"
    settings.theme.show_banner = False
    settings.theme.loader = "plain"
    settings.theme.title = TITLE
