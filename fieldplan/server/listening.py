"""Running the application on a port, until it is interrupted."""

import contextlib
import logging
import signal
import socket
import threading
import warnings
from collections.abc import Callable

import uvicorn

from fieldmodel.errors import InputError, InputWarning
from fieldplan.server.app import build_app
from fieldplan.server.config import Config
from fieldplan.server.service import running_service

SHUTDOWN_SECONDS = 3
"""For the requests in hand. Stored solves are resumed by the next server."""


def listen(config: Config, announce: Callable[[str], None]) -> None:
    """`announce` is given the server's URL once it takes requests."""
    warnings.simplefilter("ignore", InputWarning)  # those about a request go to its client
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    with _bound(config) as port, running_service(config) as service:
        settings = uvicorn.Config(
            build_app(service),
            log_config=None,
            access_log=False,  # a URL may hold the token
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        if threading.current_thread() is threading.main_thread():
            # Uvicorn passes the signal on when it has stopped, and the workers must be ended after that.
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        host = f"[{config.host}]" if ":" in config.host else config.host
        with contextlib.suppress(KeyboardInterrupt):
            announce(f"http://{host}:{port.getsockname()[1]}")
            uvicorn.Server(settings).run([port])


def _bound(config: Config) -> socket.socket:
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    try:
        port = socket.create_server((config.host, config.port), family=family, backlog=1024)
    except (OSError, UnicodeError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise InputError(
            f"cannot listen on {config.host}, port {config.port}: {cause}; see --host and --port"
        ) from None
    # Connections inherit this. Without it, each small answer would wait 40 ms for an acknowledgement.
    port.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return port
