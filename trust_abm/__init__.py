"""The agent-based model of *Limited-Trust in Social Network Games* (Murray, Garg and Nagi)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trust_abm.errors import BehaviourError, InputError, NetworkWarning

if TYPE_CHECKING:
    from trust_abm.agent import TrustAgent
    from trust_abm.game.stackelberg import solve
    from trust_abm.model import TrustModel
    from trust_abm.networks import load_network
    from trust_abm.views import Game

__version__ = "1.0.0"
__all__ = [
    "BehaviourError",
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
    "Game": "views",
    "TrustAgent": "agent",
    "TrustModel": "model",
    "load_network": "networks",
    "solve": "game.stackelberg",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
