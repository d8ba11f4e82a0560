"""Settings and fixtures for every test."""

import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

# Before numpy loads: on matrices this small, more threads only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


@pytest.fixture(scope="session")
def reference():
    """Reads a JSON file of other programs' results, by its name."""
    if not REFERENCE.is_dir():
        reason = f"The reference data are not part of the project, and {REFERENCE} is absent."
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    return lambda name: json.loads((REFERENCE / name).read_text("utf-8"))
