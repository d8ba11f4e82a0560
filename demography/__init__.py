"""Vital Rates' engine: matrix and integral projection models, as data.

    from demography import Scenario, analyze, load_model

    scenario = Scenario(load_model("my-species.toml"), rates={"adult_survival": 0.8})
    analyze(scenario).lambda_

The names in `__all__` are the public API; `docs/python.md` describes them. They are listed in `__init__.pyi`,
and each is imported when it is first used, so that a command loads only what it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
