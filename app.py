"""The Vital Rates dashboard. `python app.py` starts it; a WSGI server takes `app:server`."""

import sys
from pathlib import Path

from dash import Dash
from threadpoolctl import threadpool_limits

from components import cache, callbacks, shell
from demography import limits
from demography.cli import main

# Requests already run side by side. A second BLAS thread for each makes them fight over the cores.
threadpool_limits(1)

app = Dash(
    __name__,
    title="Vital Rates",
    update_title="",
    index_string=shell.INDEX,
    assets_folder=str(Path(__file__).with_name("assets")),
    compress=True,
    health_endpoint="health",
    suppress_callback_exceptions=True,
)
app.layout = shell.layout()
server = app.server
server.config["MAX_CONTENT_LENGTH"] = 4 * limits.FILE_BYTES  # an upload and the one before it, in base64
cache.attach(server)
callbacks.register(app)

if __name__ == "__main__":
    sys.modules["app"] = sys.modules[__name__]  # `serve` imports this module by name
    sys.exit(main(["serve", *sys.argv[1:]]))
