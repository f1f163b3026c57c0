"""List the networks that load by name, or describe any network."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""


def main(arguments: argparse.Namespace) -> None:
    """List the names."""
    from trust_abm.networks.catalogue import NAMED

    print(*NAMED, sep="\n")
