"""Vital rates from field records, each from the path of a file or from a pandas DataFrame.

    from demography.estimation import fit_captures

    fit_captures("birds.inp", phi="time").summary

The names in `__init__.pyi` are the public API, and each is imported when first used.
`docs/python-estimation.md` describes them.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
