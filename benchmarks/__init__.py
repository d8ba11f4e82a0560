"""Speed and memory against their targets: `python -m benchmarks [NAME...]`.

A benchmark is a module here with a docstring and `def run() -> Iterable[Result]`.
"""
