"""The agent-based model of *Limited-Trust in Social Network Games* (Murray, Garg and Nagi)."""

from typing import TYPE_CHECKING

from trust_abm.errors import BehaviourError, InputError, NetworkWarning
from trust_abm.support.lazy import lazy_names

if TYPE_CHECKING:
    from trust_abm.agent import TrustAgent
    from trust_abm.crowd import Crowd
    from trust_abm.game.stackelberg import solve
    from trust_abm.model import TrustModel
    from trust_abm.networks import load_network
    from trust_abm.views import Game

__version__ = "1.1.0"
__all__ = [
    "BehaviourError",
    "Crowd",
    "Game",
    "InputError",
    "NetworkWarning",
    "TrustAgent",
    "TrustModel",
    "load_network",
    "solve",
]

# Mesa and Numba take a second to import, which `trust-abm --help` should not wait for.
_HOMES = {
    "Crowd": "crowd",
    "Game": "views",
    "TrustAgent": "agent",
    "TrustModel": "model",
    "load_network": "networks",
    "solve": "game.stackelberg",
}
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
