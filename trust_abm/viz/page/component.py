"""`lab`: the page, for Solara and for notebooks."""

from typing import Any

import solara
from IPython.display import display
from reacton.core import Element

from trust_abm.errors import InputError
from trust_abm.model import TrustModel
from trust_abm.support import checks
from trust_abm.viz.page.run import Run
from trust_abm.viz.page.scenarios import PAPER, Scenario, own_scenario
from trust_abm.viz.page.session import Session
from trust_abm.viz.page.setups import prepare
from trust_abm.viz.page.widget import LabWidget

TITLE = "Limited trust lab"


def lab(
    network: Any = None,
    *,
    model_class: type[TrustModel] = TrustModel,
    rng: int | None = None,
    **parameters: Any,
) -> Element:
    """The live page. Name it `page` in a file for `solara run`, or show it in a notebook.

    With no arguments it opens on the paper's first scenario. `TrustModel`'s parameters, or a
    subclass as `model_class` with any of its own, make a scenario "Your model" that comes
    first. `rng` is the seed; without it each tab picks its own.

    Raises:
        InputError: The model cannot be built, or its network is too large to draw.
    """
    if not (isinstance(model_class, type) and issubclass(model_class, TrustModel)):
        raise InputError(f"model_class must be a subclass of TrustModel, not {model_class!r}.")
    seed = None if rng is None else checks.whole(rng, "The seed", 0)
    if network is not None:
        parameters = {"network": network, **parameters}
    scenarios = PAPER
    if parameters or model_class is not TrustModel:
        # A mistake should show where it was made, and not later in the browser.
        Run(prepare(model_class, parameters, seed or 0))
        scenarios = (own_scenario(model_class, parameters), *PAPER)
    if solara._using_solara_server():
        keep_offline()
    return _Lab(_Tab, args=(scenarios, seed))


@solara.component
def _Tab(scenarios: tuple[Scenario, ...], seed: int | None) -> Element:
    session = solara.use_memo(lambda: Session(scenarios, seed), [])
    widget = LabWidget.element(session=session, standalone=solara._using_solara_server())
    return solara.Div(children=[solara.Title(TITLE), widget])


class _Lab(Element):
    def _ipython_display_(self, **_: Any) -> None:
        # Solara's own display wraps the page in a layout that reports to solara.dev.
        display(LabWidget(session=Session(*self.args)))


def keep_offline() -> None:
    """Turn off Solara's telemetry, and the installation check of its development mode."""
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"
    settings.theme.show_banner = False
    settings.theme.loader = "plain"
    settings.theme.title = TITLE
