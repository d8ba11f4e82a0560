"""Which scripts the page loads, and when: the first figure waits for none that it does not need."""

import html
import pkgutil
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dash import Dash
from flask import Blueprint, Response

_SUITES = "_dash-component-suites"
_UNUSED = re.compile(rf'<script src="[^"]*/{_SUITES}/dash/dash_table/[^"]*"></script>')
_GRID = re.compile(rf'<script src="([^"]*/{_SUITES}/dash_ag_grid/dash_ag_grid\.[^"]*)"></script>')
# Dash's own address for it has no version, so a browser would have to ask again on every visit.
_PLOTLY = f"{_SUITES}/plotly.min.{version('plotly')}.js"
# Chromium then compiles it beside the page as it arrives, and not function by function on the main thread.
_COMPILE_AT_ONCE = b"//# allFunctionsCalledOnLoad\n"


def attach(routes: Blueprint) -> None:
    @routes.get(_PLOTLY)
    def plotly() -> Response:
        script = _COMPILE_AT_ONCE + (pkgutil.get_data("plotly", "package_data/plotly.min.js") or b"")
        return Response(
            script, mimetype="text/javascript", headers={"Cache-Control": "public, max-age=31536000"}
        )


class Dashboard(Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        scripts = _UNUSED.sub("", parts["scripts"])
        scripts = _GRID.sub(r'<meta name="grid-script" content="\1">', scripts)
        plotly = self.get_relative_path(f"/{_PLOTLY}")
        # Otherwise each level of imports costs a round trip.
        assets = Path(self.config.assets_folder)
        modules = (path.relative_to(assets).as_posix() for path in sorted(assets.glob("js/modules/**/*.mjs")))
        early = [f'<link rel="modulepreload" href="{html.escape(self.get_asset_url(m))}">' for m in modules]
        # Dash asks for plotly only once it has drawn the first reply. Running it sooner would hold λ back.
        early.append(f'<link rel="preload" as="script" fetchpriority="low" href="{html.escape(plotly)}">')
        early.append(f'<meta name="plotly-script" content="{html.escape(plotly)}">')
        return super().interpolate_index(**parts | {"scripts": scripts + "".join(early)})
