"""What the server does for the models that a browser keeps."""

import json

import pytest

from components import links
from components.frame.keeping import keys, read_project
from demography import InputError, Scenario, read_model
from tests.components.pages import Shown
from tests.support import BIRD

BIRD_STATE = links.state_of(Scenario(read_model(BIRD)))


def project(**changes):
    tables = {"kind": "Vital Rates project", "format": 1, "name": "Mésange", "state": BIRD_STATE} | changes
    return json.dumps({key: value for key, value in tables.items() if value is not None}, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_project_opens_however_an_editor_saved_it(encoding):
    text = project(records={"sizes._text": "a,b"})
    assert read_project(text.encode(encoding), "p") == ("Mésange", BIRD_STATE | {"sizes._text": "a,b"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BIRD, "is not a project file. Model files"),
        ("[1]", "is not a project file"),
        ("[" * 100_000, "is not a project file"),
        (project()[:-20], "damaged or cut short at line 1"),
        (project(format=2), "has format 2.*Upgrade Vital Rates"),
        (project(format=None), '"format" is missing.$'),
        (project(state={}), 'one of the keys "model" and "study"'),
        (project(state=BIRD_STATE | {"set.daughters": 2}), "set.daughters.* is not text"),
        (
            project(state={"model": BIRD_STATE["model"][:50]}),
            "model cannot be opened. It is damaged or cut short.$",
        ),
        (project(state={"study": "dodo"}), "model cannot be opened.*dodo"),
    ],
    ids=range(10),
)
def test_a_bad_project_file_is_named_with_its_fault(text, message):
    with pytest.raises(InputError, match=f"^p.*{message}"):
        read_project(text.encode(), "p")


def test_a_new_name_changes_nothing_else():
    before = Shown(BIRD_STATE | {"set.daughters": "1", "elasticity.measure": "sensitivity"})
    after = before.then({links.RENAME: " Great  tit "}).sound()
    assert (after.reply["title"], after.reply["revised"], after.lambda_) == ("Great tit", True, "1.100")
    assert after.state | {"model": ""} == before.state | {"model": ""}


@pytest.mark.parametrize(("state", "name"), [({}, "Snake"), (BIRD_STATE, " "), (BIRD_STATE, "x" * 121)])
def test_a_name_that_cannot_be_given_is_refused(state, name):
    before = Shown(state)
    after = before.then({links.RENAME: name})
    assert after.problems and after.state == before.state


def test_a_change_that_would_drop_a_population_makes_a_new_model():
    one = Scenario(read_model(BIRD))
    two = Scenario(read_model(f'{BIRD}[populations.a]\nlabel = "A"\n[populations.b]\nlabel = "B"\n'))
    assert links.REVISES in links.revision(one, one)
    assert links.REVISES not in links.revision(two, one) | links.revision(links.scenario_from({}), one)


def test_forms_plans_and_field_data_are_kept_with_a_model_and_pins_with_the_tab():
    assert {"build", "plan", "captures", "sizes"} <= {*keys()["kept"]}
    assert {"compare", "lessons"} <= {*keys()["roaming"]} - {*keys()["kept"]}


def test_a_project_in_an_unknown_encoding_asks_for_utf_8():
    with pytest.raises(InputError, match="no longer in UTF-8"):
        read_project(project(name="Гадюка").encode("cp1251"), "p")
