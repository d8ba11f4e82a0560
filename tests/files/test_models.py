"""Reading model files: however they were saved, and whatever is wrong with them."""

import re
from pathlib import Path

import pytest
from pytest import approx

from demography import InputError, Scenario, analyze, load_model, read_model
from tests.support import BIRD, kernel_model, matrix_model


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "bird.toml"
    path.write_bytes(BIRD.replace("\n", line_end).encode(encoding))
    model = load_model(path)
    assert model.name == "Mésange"
    assert analyze(Scenario(model)).lambda_ == approx(1.4)


@pytest.mark.parametrize(
    "name", ["Синица".encode("cp1251"), "大山雀".encode("gbk"), "Mésange".encode() + b" \xe9"], ids=range(3)
)
def test_text_that_would_be_garbled_is_refused(tmp_path, name):
    path = tmp_path / "bird.toml"
    path.write_bytes(BIRD.encode().replace("Mésange".encode(), name))
    with pytest.raises(InputError, match=r"line 2.*Save it as UTF-8"):
        load_model(path)


def test_text_that_still_has_its_byte_order_mark():
    assert read_model("\ufeff" + BIRD).name == "Mésange"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (BIRD, "", "format = 1"),
        ("format = 1", "format = 2", "Upgrade"),
        ("[matrix]", "[matrix", "line 11"),
        ("[matrix]", "[matrx]", 'Did you mean "matrix"'),
        ('"post"', '"after"', "census"),
        ('"post"', "“post”", "Retype the left double quotation mark"),
        ("format = 1", "format =\u00a01", "Retype the no-break space"),
        ("daughters = {", "ψ = {", 'Put a name with "ψ" in quotes'),
        ('"Mésange"', '""', "name: this cannot be empty"),
        ("value = 0.3", "valeu = 0.3", 'rates.young_survival: there is no key called "valeu"'),
        ("value = 0.3, ", "", "young_survival has no value"),
        ("value = 0.3", "value = 30", "For 30%, enter 0.3"),
        ("value = 0.3", "value = nan", "young_survival"),
        ("value = 0.3", "value = true", "neither a number nor a formula"),
        ("value = 0.3", 'value = "daughters"', "numbers only"),
        ("[0.5, 0.9]", "[0.9, 0.5]", "lower one first"),
        ('"young", "adult"', '"adult", "adult"', "used twice"),
        ('"young", "adult"', '"egg", "young", "adult"', "2 rows, but there are 3 stages"),
        ("[[0, 0]", "[[0]", "row 1 has 1 cells"),
        ("[[0, 0]", '[[0, "NA"]', 'row 1, column 2: "NA" is not a number'),
        ("[[0, 0]", '[[0, ""]', "row 1, column 2: the formula is empty"),
        ("[[0, 0]", "[[0, -0.1]", "is negative"),
        ("[[0, 0]", "[[0, 1e200]", "too large"),
        ("[[0, 0]", '[[0, "1 / (daughters - 2)"]', "divides by zero when daughters = 2"),
        ("[[0, 0]", '[[0, "daugters"]', 'Did you mean "daughters"'),
        ("[[0, 0]", '[[0, "z"]', 'no rate or formula called "z"'),
        ("[matrix]", '[formulas]\na = "b"\nb = "a"\n[matrix]', "circle"),
        ("[matrix]", '[formulas]\ndaughters = "1"\n[matrix]', "already the name"),
        ("[matrix]", '"2 eggs" = 1\n[matrix]', "cannot be a name"),
        ("[matrix]", "[removal.net]\ncatchability = [1]\n[matrix]", "each of the 2 stages"),
        ("[matrix]", "[kernel]\nlimits = [0, 1]\nsurvival = 0\nfertility = 0\n[matrix]", "not both"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_file_names_the_place_and_the_cause(old, new, message):
    with pytest.raises(InputError, match=rf"^bird\.toml.*{re.escape(message)}"):
        analyze(Scenario(read_model(BIRD.replace(old, new), "bird.toml")))


def test_removal_cannot_depend_on_the_next_size():
    with pytest.raises(InputError, match="not on the next size"):
        kernel_model(removal={"net": {"catchability": "z1"}})


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "image.toml").write_bytes(b"\x89PNG\r\n\0\0\0")
    for source, message in [
        (tmp_path / "absent.toml", "cannot be read"),
        (tmp_path, "cannot be read"),
        (tmp_path / "image.toml", "not a text file"),
        ("indgo", 'Did you mean "indigo"'),
    ]:
        with pytest.raises(InputError, match=message):
            load_model(source)


def test_a_population_overrides_key_by_key():
    rates = {"s": {"value": 0.5, "kind": "probability", "label": "Survival"}}
    model = matrix_model([["s"]], rates=rates, populations={"a": {}, "b": {"rates": {"s": 0.25}}})
    rate = model.population("b").rates["s"]
    assert (rate.value, rate.kind, rate.label) == (0.25, "probability", "Survival")
    assert model.population().rates["s"].value == 0.5


def test_the_documented_models_run():
    page = (Path(__file__).parents[2] / "docs" / "model-files.md").read_text("utf-8")
    examples = re.findall(r"```toml[^\n]*\n(format = 1.*?)```", page, re.DOTALL)
    assert len(examples) == 2
    for text in examples:
        assert analyze(Scenario(read_model(text))).warnings == []
