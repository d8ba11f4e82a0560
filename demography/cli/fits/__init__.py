"""The kinds of `fit`: each module has `add_arguments` and `run`, and is listed in `cli/fit.py`."""
