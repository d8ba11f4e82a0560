"""The Vital Rates dashboard. `python app.py` starts it; a WSGI server takes `app:server`."""

import sys
from pathlib import Path

from dash import Dash
from threadpoolctl import threadpool_limits

from components.frame import callbacks, drag, keeping, shell
from components.server import cache, jobs, transport
from demography.cli import main

# Requests already run side by side. A second BLAS thread for each makes them fight over the cores.
threadpool_limits(1)

manager = jobs.manager()
app = Dash(
    __name__,
    title="Vital Rates",
    update_title="",
    index_string=shell.INDEX,
    assets_folder=str(Path(__file__).with_name("assets")),
    assets_path_ignore=["^modules$"],
    health_endpoint="health",
    suppress_callback_exceptions=True,
    background_callback_manager=manager,
)
app.renderer = shell.RENDERER
app.layout = shell.layout()
callbacks.register(app)

server = app.server
cache.attach(server)
transport.attach(server)
drag.attach(server)
keeping.attach(server)
celery = manager.handle  # with REDIS_URL set, for `celery -A app.celery worker`

if __name__ == "__main__":
    sys.modules["app"] = sys.modules[__name__]  # `serve` imports this module by name
    sys.exit(main(["serve", *sys.argv[1:]]))
