"""The recipes in docs/architecture.md, followed in a copy of the source."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import BIRD

ROOT = Path(__file__).parents[2]
_SHOW = """
import json
from demography import studies
from tests.components.pages import Shown

view = Shown("study=indigo&view=change&change.years=2&maths=1").check()
print(json.dumps({"view": view.text, "studies": list(studies()), "first": Shown().state["study"]}))
"""


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for folder in ("components", "demography", "tests/components"):
        shutil.copytree(ROOT / folder, copy / folder)
    recipe = (ROOT / "docs" / "architecture.md").read_text("utf-8").partition("## Add a view")[2]
    path, code = re.search(r"`(components/views/\w+\.py)`.*?```python\n(.*?)```", recipe, re.DOTALL).groups()
    (copy / path).write_text(code, "utf-8")
    (copy / "demography" / "studies" / "aaa.toml").write_text(BIRD, "utf-8")
    environment = os.environ | {"PYTHONPATH": str(copy)}
    done = subprocess.run([sys.executable, "-c", _SHOW], cwd=copy, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def test_the_printed_view_works(extended):
    assert "Numbers change 1.06-fold in 2 years." in extended["view"]  # the paper's λ of 1.03, squared
    assert "N(t) = N(0) λ^t" in extended["view"]


def test_a_study_with_no_order_comes_last(extended):
    assert extended["studies"][-1] == "aaa"
    assert extended["first"] == "indigo"
