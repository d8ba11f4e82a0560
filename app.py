"""The Vital Rates dashboard. `python app.py` starts it; a WSGI server takes `app:server`."""

import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from components.frame import callbacks, loading, routes, shell
from components.server import cache, held, jobs, transport
from demography.cli import main

# Requests already run side by side. A second BLAS thread for each makes them fight over the cores.
threadpool_limits(1)

app = loading.Dashboard(
    __name__,
    title="Vital Rates",
    update_title="",
    index_string=shell.INDEX,
    assets_folder=str(Path(__file__).with_name("assets")),
    assets_path_ignore=["^modules$"],
    health_endpoint="health",
    suppress_callback_exceptions=True,
)
app.renderer = shell.RENDERER
app.layout = shell.layout()
callbacks.register(app)

server = app.server
cache.attach(server)
transport.attach(server)
store = held.new_store()
queue = jobs.queue_for(routes.run_job, store)
server.register_blueprint(routes.blueprint(store, queue), url_prefix=app.config.routes_pathname_prefix)
celery = queue.celery  # with REDIS_URL set, for `celery -A app.celery worker`

if __name__ == "__main__":
    sys.modules["app"] = sys.modules[__name__]  # `serve` imports this module by name
    sys.exit(main(["serve", *sys.argv[1:]]))
