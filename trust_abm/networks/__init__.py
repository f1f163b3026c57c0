"""Networks by name, from generators, from files and from NetworkX. Nothing here knows the game."""

from trust_abm.networks.load import load_network

__all__ = ["load_network"]
