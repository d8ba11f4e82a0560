"""Which scripts the page loads, and when: the first figure waits for none that it does not need."""

import html
import re
from pathlib import Path
from typing import Any

from dash import Dash

_SUITES = "_dash-component-suites"
_UNUSED = re.compile(rf'<script src="[^"]*/{_SUITES}/dash/dash_table/[^"]*"></script>')
_GRID = re.compile(rf'<script src="([^"]*/{_SUITES}/dash_ag_grid/dash_ag_grid\.[^"]*)"></script>')


class Dashboard(Dash):
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        scripts = _UNUSED.sub("", parts["scripts"])
        scripts = _GRID.sub(r'<meta name="grid-script" content="\1">', scripts)
        plotly = self.get_relative_path(f"/{_SUITES}/plotly/package_data/plotly.min.js")
        # Otherwise each level of imports costs a round trip.
        assets = Path(self.config.assets_folder)
        modules = (path.relative_to(assets).as_posix() for path in sorted(assets.glob("js/modules/**/*.mjs")))
        early = [f'<link rel="modulepreload" href="{html.escape(self.get_asset_url(m))}">' for m in modules]
        # Dash asks for plotly only once it has drawn the first reply. Running it sooner would hold λ back.
        early.append(f'<link rel="preload" as="script" fetchpriority="low" href="{html.escape(plotly)}">')
        early.append(f'<meta name="plotly-script" content="{html.escape(plotly)}">')
        return super().interpolate_index(**parts | {"scripts": scripts + "".join(early)})
