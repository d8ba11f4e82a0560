"""Start the dashboard."""

import logging
import threading
import webbrowser
from argparse import ArgumentParser, Namespace

from ..errors import InputError, whole_number
from .dashboard import dashboard_module


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--port", default="8050", help="default: 8050; 0 picks a free one")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(arguments: Namespace) -> None:
    import waitress

    port = whole_number(arguments.port, "--port", 0, 65535)
    application = dashboard_module("app").server
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal during a drag
    try:
        server = waitress.create_server(application, host=arguments.host, port=port)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot listen on {arguments.host}, port {port}: {cause}. Try another --port or --host."
        ) from None
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(arguments.host, arguments.host)
    address = f"http://{f'[{host}]' if ':' in host else host}:{getattr(server, 'effective_port', port)}/"
    print(f"Vital Rates is running at {address} (Ctrl+C stops it)", flush=True)
    if not arguments.no_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()
