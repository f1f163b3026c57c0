"""Watch the model live in a browser."""

import argparse

from trust_abm.cli import options
from trust_abm.support import checks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="The address to listen on (default: 127.0.0.1)."
    )
    parser.add_argument(
        "--port", help="The port; 0 for any free one (default: the first free one from 8765)."
    )
    parser.add_argument("--no-browser", action="store_true", help="Do not open a browser.")
    options.add_parameters(parser)


def main(arguments: argparse.Namespace) -> None:
    port = None if arguments.port is None else checks.whole(arguments.port, "--port", 0, 65535)
    parameters = options.given_parameters(arguments)
    seed = None if arguments.seed is None else options.seed(arguments)

    from trust_abm.viz import lab
    from trust_abm.viz.page import hosting

    with hosting.listen(arguments.host, port) as listener:
        hosting.serve(lab(**parameters, rng=seed), listener, open_browser=not arguments.no_browser)
