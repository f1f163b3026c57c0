"""Serves a page with Solara's server, for `trust-abm serve`."""

import ipaddress
import os
import socket
import threading
import warnings
import webbrowser
from typing import Any

import uvicorn

from trust_abm.errors import InputError, warn
from trust_abm.viz.page.component import configure_solara
from trust_abm.viz.page.guards import guard

FIRST_PORT = 8765
_PORTS_TRIED = 20

Page: Any = None  # Solara looks for this name in the module that SOLARA_APP names


def listen(host: str, port: int | None) -> socket.socket:
    """A listening socket. With no port it takes the first free one from FIRST_PORT."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in range(FIRST_PORT, FIRST_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            return socket.create_server((host, number), family=family)
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
    raise InputError(
        f"Cannot listen on {host}, port {number}: {cause}. Choose another --port or --host."
    )


def serve(page: Any, listener: socket.socket, *, open_browser: bool) -> None:
    """Serve the page until the process is interrupted."""
    global Page
    Page = page
    os.environ["SOLARA_APP"] = __name__
    configure_solara()
    # Advice on embedding the page in another site, given to all who browse by IP address.
    warnings.filterwarnings("ignore", "Cookies with samesite=none")
    from solara.server.starlette import app  # reads SOLARA_APP as it is imported

    host, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(host)
    guard(app, public=not address.is_loopback)
    name = "localhost" if address.is_unspecified else f"[{host}]" if address.version == 6 else host
    url = f"http://{name}:{port}"
    print(f"The lab is at {url} (Ctrl-C stops it)", flush=True)
    if not address.is_loopback:
        warn("Anyone who can reach this machine can use the page.")
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    config = uvicorn.Config(
        app,
        loop="asyncio",
        log_level="warning",
        ws_per_message_deflate=False,  # compressing a frame takes longer than sending it
        ws_ping_timeout=600,  # behind a click that waits for a slow round, no pong is read
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run([listener])
