"""The Plan view. The bird's females only live or die, so its numbers and risks have closed forms."""

import json

import pytest
from pytest import approx

from components import links
from components.plans.checking import checked
from components.plans.form import KEY, PlanForm, form_in
from demography import Model, Scenario, load_plan, plan_text, read_plan, studies
from tests.components.pages import Shown, text_of, uploaded, walk
from tests.support import kernel_model, matrix_model

BIRD = {
    "format": 1,
    "name": "Bird",
    "stages": ["Young", "Adult"],
    "rates": {"lives": {"value": 0.5, "kind": "probability", "range": [0.4, 0.6]}},
    "matrix": {"survival": [[0, 0], [1, "lives"]], "fertility": [[0, 1e-12], [0, 0]]},
    "populations": {"coast": {}, "hills": {"rates": {"lives": 0.25}}},
}
BOXES = {
    "format": 1,
    "years": 2,
    "start": {"Adult": 4},
    "count": "adults",
    "actions": {
        "boxes": {"set": {"lives": 0.9}, "cost": {"yearly": 100}},
        "fence": {"add": {"lives": 0.1}, "cost": {"once": 500}},
    },
}


def opened(model=None, **keys):
    model = model or Model.from_dict(BIRD | keys)
    return Shown(links.state_of(Scenario(model)) | {"view": "plan"})


def planned(tables=BOXES, shown=None):
    text = plan_text(load_plan(tables)).encode()
    return (shown or opened()).then({"plan._file": uploaded("plan.toml", text)}, job=True)


def rows(shown, table=0):
    found = [node for node in walk(shown.nodes("Tbody")[table]) if node["type"] == "Tr"]
    cells = [[text_of(cell) for cell in row["props"]["children"]] for row in found]
    return {name: rest for name, *rest in cells}


def column(shown, start):
    """The column of the alternatives' table whose heading starts so, by alternative."""
    _, *header = map(text_of, (node for node in walk(shown.nodes("Thead")[0]) if node["type"] == "Th"))
    index = next(index for index, name in enumerate(header) if name.startswith(start))
    return {name: row[index] for name, row in rows(shown).items()}


def plan_of(shown):
    scenario = links.scenario_from(shown.state)
    return checked(form_in(shown.state, scenario.model), scenario).plan


def typed(shown, address):
    return next(
        n["props"]["value"] for n in shown.nodes("Input") if n["props"]["id"]["key"] == f"plan.{address}"
    )


def test_a_plan_is_entered_cell_by_cell():
    """Of 4 adults, 4 × 0.9² = 3.2 last two years with the boxes, and 1 without: 0.75⁴ = 32% leave none."""
    shown = opened()
    assert [text_of(b) for b in shown.nodes("Button") if "plan.goal" in b["props"].get("data-edits", "")] == [
        "Help it to recover",
        "Control or eradicate it",
    ]
    shown = shown.press("Help it to recover").then(
        "plan.years=2&plan.start1.amount=4&plan.start1.target=Adult"
    )
    assert "Add an action" in shown.text
    shown = shown.press("Change a rate").then("plan.action1.effect1.target=lives")
    shown = shown.then(
        {"plan.action1.effect1.amount": "90%", "plan.action1.yearly": "$1,000"}, job=True
    ).check()
    assert column(shown, "Mean") == {"Do nothing": "1", "Lives to 90%": "3.2"}
    assert column(shown, "Chance of failure")["Do nothing"] == "32%"
    assert [column(shown, name)["Lives to 90%"] for name in ("Cost", "Cost of an")] == ["$2,000", "$893"]
    assert [key for key in shown.state if key.startswith("plan.")] == [KEY]


def test_the_table_follows_a_slider_and_marks_what_is_beaten():
    shown = planned().check()
    assert "Beaten on every count" in rows(shown)["Fence"][-1]
    assert column(shown.then("set.lives=0.8"), "Mean")["Do nothing"] == "2.6"


def test_each_population_is_checked():
    """On the hills 1 − (1 − 0.25²)⁴ = 23% last."""
    assert rows(planned(), 1)["At the rates of hills"][0] == "23%"


@pytest.mark.parametrize(
    ("address", "text", "words"),
    [
        ("action2.once", "-5", "“Fence”, one-off cost: -5 is not allowed"),
        ("action2.last", "3", "“Fence”, last year: year 3 is outside the plan"),
        ("action2.effect1.amount", "0.6", "“Fence” takes Lives (lives) from 0.5 to 1.1"),
        ("action2.effect1.amount", "lots", '“Fence”, amount: "lots" is not a number'),
        ("action2.effect1.se", "-1", "“Fence”, SE: -1 is not allowed"),
        ("action2.share", "50", "For a percentage, write 50%"),
        ("budget", "ample", 'Budget in all: "ample" is not a number'),
        ("years", "0", "For now it is taken as 2."),
        ("start1.amount", "4.5", "For now it is taken as 4."),
    ],
)
def test_a_bad_cell_is_named_and_kept_and_the_rest_is_evaluated(address, text, words):
    shown = planned().then({f"plan.{address}": text}).check()
    assert any(words in text_of(n) for n in shown.nodes("Div") if n["props"].get("className") == "messages")
    assert typed(shown, address) == text
    assert [column(shown, name)["Boxes"] for name in ("Cost", "Mean")] == ["$200", "3.2"]


@pytest.mark.parametrize(
    ("kind", "rate", "text", "words"),
    [
        ("set", "lives", "+0.03", "looks like a change. Choose “Add to a rate”"),
        ("set", "lives", "−3%", "looks like a change"),
        ("multiply", "lives", "+10%", "is not a factor"),
        ("add", "eggs", "10%", "eggs is not a share"),
    ],
)
def test_an_amount_that_could_mean_another_kind_of_change_is_asked_about(kind, rate, text, words):
    shown = planned(shown=opened(rates=BIRD["rates"] | {"eggs": {"value": 8, "kind": "positive"}}))
    cells = {"kind": kind, "target": rate, "amount": text}
    shown = shown.then({f"plan.action2.effect1.{cell}": each for cell, each in cells.items()}).check()
    assert words in shown.text and "Fence" not in rows(shown)


def test_an_examples_name_does_not_outlive_the_figures_that_it_quotes():
    shown = Shown({"study": "indigo", "view": "plan"}).then("plan.action6.effect1.amount=10")
    assert list(plan_of(shown).compared)[5:7] == [
        "15 subadults a year, 5 years",
        "Release 10 subadult, years 1–10",
    ]
    own = shown.then("plan.action6.label=Plan 2").then("plan.action6.effect1.amount=12")
    assert "Plan 2" in plan_of(own).compared


def test_the_young_are_added_to_a_count_of_adults_only_once():
    """With λ = 1, an adult goes with half a young one."""
    matrix = {"survival": [[0, 0], [1, "lives"]], "fertility": [[0, 0.5], [0, 0]]}
    shown = opened(matrix=matrix).press("Help it to recover").then("plan.start=60")
    shown = shown.press("If the number entered is of adults only, add their young: 90 in all").check()
    assert plan_of(shown).start == {"adults": 60} and "That is 90 females" in shown.text
    assert "add their young" not in shown.text


def test_a_mix_that_stops_the_decline_can_be_added_to_the_table():
    """Of 100 adults, 71 last with either action and 92 with both."""
    actions = {name: {"add": {"lives": 0.21}, "cost": {"once": 100}} for name in ("boxes", "fence")}
    shown = planned(BOXES | {"years": 1, "start": {"Adult": 100}, "actions": actions}).check()
    assert "It takes a mix to keep numbers up" in shown.text
    assert column(shown.press("Add that mix to the table"), "Mean")["Boxes + Fence"] == "92"


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"plan.yeers": "3"}, "years"),
        ({"plan.action9.once": "3"}, "there is no"),
        ({"plan.action1.effect1.kind": "cull"}, "kind of action"),
        ({"plan.action1.effects": "x"}, "cell"),
        ({"plan.do": "explode:action1"}, "command"),
        ({"plan.add": "[1]"}, "damaged"),
        ({"plan._file": uploaded("x.toml", b"format = 1\nyears = -1\nstart = 1")}, "x.toml, years"),
        ({KEY: "1.cut"}, "damaged or cut short"),
    ],
)
def test_an_edit_that_cannot_be_made_loses_nothing(edits, words):
    before = planned()
    shown = before.then(edits)
    assert words in shown.problems
    assert shown.state[KEY] == before.state[KEY]


def test_a_plan_for_another_model_keeps_what_fits():
    actions = BOXES["actions"] | {"cages": {"set": {"nests": 1}}}
    shown = planned(BOXES | {"model": "Turtle", "actions": actions}).check()
    assert 'made for the model "Turtle"' in shown.text and '"nests"' in shown.text
    assert list(rows(shown)) == ["Do nothing", "Boxes", "Fence"]


def test_rows_are_duplicated_combined_deleted_and_brought_back():
    shown = planned().press("Compare every mix")
    assert list(rows(shown)) == ["Do nothing", "Boxes", "Fence", "Boxes + Fence"]
    assert list(rows(shown.press("Duplicate")))[-1] == "Lives to 0.9"
    fewer = shown.then("plan.do=delete:action1")
    assert list(rows(fewer)) == ["Do nothing", "Fence"]
    assert rows(fewer.press("Undo")) == rows(shown)
    assert plan_of(shown.then("plan.alternative1.actions=2,1")).alternatives["Boxes + Fence"] == [
        "boxes",
        "fence",
    ]


def test_every_key_of_a_file_survives_the_form():
    tables = BOXES | {
        "goal": "control",
        "years": 4,
        "count": ["Young"],
        "start_se": 1,
        "sexes": "both",
        "female_share": 0.4,
        "reinvasion": {"Young": 0.25},
        "crowding": {"form": "anchored", "scale": 9, "boost": 2, "rates": ["lives"]},
        "catastrophe": {"chance": 0.1, "toll": 0.3},
        "currency": "",
        "budget": 1234567,
        "area": 2.5,
        "actions": {
            "a": {
                "label": "A",
                "multiply": {"lives": 1.1},
                "se": {"lives": 0.05},
                "share": 0.5,
                "remove": {"Young": 1},
            },
            "b": {
                "label": "B",
                "release": {"Adult": [1, 2]},
                "taken_from": "Young",
                "years_held": 1,
                "years": [2, 3],
            },
            "c": {
                "label": "C",
                "one_of": "ways",
                "effort": {"share": 0.2},
                "stop_after_empty": 2,
                "cost": {"each": 3},
            },
        },
        "alternatives": {"A, and B": ["a", "b"]},
    }
    shown = planned(tables).check().press("Download the plan")
    assert read_plan(shown.file.decode()) == load_plan(tables | {"model": "Bird"})
    assert "download" not in shown.state


def test_the_plan_outlasts_a_population_an_edit_and_a_reload_but_not_its_model():
    shown = planned()
    edited = links.state_of(Scenario(Model.from_dict(BIRD | {"name": "Renamed"})))
    for after in (shown.then("population=hills"), shown.then(edited), Shown(shown.state)):
        assert list(rows(after)) == ["Do nothing", "Boxes", "Fence"]
    for other in ({"study": "viper", "model": None}, links.state_of(Scenario(kernel_model()))):
        assert KEY not in shown.then(other).state


def test_an_edit_of_a_study_keeps_its_example():
    model = Model.from_dict(studies()["concho"].file.as_data() | {"name": "Mine"})
    shown = Shown("study=concho").then(links.state_of(Scenario(model)) | {"view": "plan"})
    assert plan_of(shown).actions.keys() == load_plan("concho").actions.keys()
    assert "made for" not in shown.text


@pytest.mark.parametrize("study", studies())
def test_a_study_opens_on_its_whole_example(study):
    shown, example = Shown(f"study={study}&view=plan"), load_plan(study)
    assert example.notes in " ".join(shown.text.split())
    assert list(rows(shown)) == list(example.compared)
    empty = shown.press("Start an empty plan").check()
    offered = json.dumps(empty.regions["view"])
    assert ("Trap or search" in offered) == (example.goal == "control") and "Control it" not in offered
    assert KEY not in empty.press("Open the example").state


def test_a_found_package_becomes_an_alternative():
    """One female goes with the chance e in a year, so 90% takes an effort of 0.9, which costs 90."""
    actions = {"cull": {"effort": {"share": 0.5}, "cost": {"each": 100}}}
    tables = {
        "format": 1,
        "goal": "control",
        "years": 1,
        "start": 1,
        "target_chance": 0.9,
        "actions": actions,
    }
    shown = planned(tables, opened(matrix_model([[1]]))).press("Add the cheapest found as an alternative")
    assert float(rows(shown)["Cheapest found"][0][1:]) == approx(90, rel=0.03)
    assert rows(shown)["Cheapest found"][-1] == "Cheapest to meet the goal"


def test_the_watersnakes_warning_is_right_under_its_finding():
    shown = Shown("study=watersnake&view=plan", job=True).check()
    first, reasons, stop, warning, *_ = (text_of(n) for n in walk(shown.regions["view"]) if n["type"] == "P")
    assert first.startswith("Choose “Heavy trapping and searching”") and "eradication by year" in first
    assert "“Light trapping” looks enough" in reasons and "At the rates of Lake Erie, stop after" in stop
    assert warning.startswith("At the rates of Lake Erie") and "never caught" in warning
    assert column(shown, "Verdict")["Light trapping"] == "Enough only at some rates"
    assert "With “Heavy trapping and searching”" in shown.text and "The earliest finish" in shown.text


def test_no_eradication_is_advised_before_it_is_checked():
    shown = Shown("study=watersnake&view=plan&plan.seed=77")
    assert shown.reply["waiting"] and "Do not choose yet" in shown.text
    assert "Choose “" not in shown.text and "badge good" not in json.dumps(shown.regions["view"])


def test_share_offers_a_brief_on_the_plan_that_was_just_read():
    for view, pressed in [("plan", "The example plan"), ("overview", "The rates and pins")]:
        buttons = Shown(f"view={view}").press("Share").nodes("Button")
        assert pressed in [text_of(b) for b in buttons if b["props"].get("aria-pressed") == "true"]


def test_missing_ses_are_named_and_ranges_offered():
    shown = planned()
    assert "risk is understated" in shown.text
    assert shown.press("Use plausible ranges for the missing SEs").state["se.lives"] == "0.051"


def test_an_eradication_link_keeps_its_meaning():
    """Half of 3 animals is 2 females. Both are gone in two years with the chance (1 − 0.5²)² = 56%."""
    keys = "eradication.start=3&eradication.counted=both&eradication.years=2&eradication.chance=80&effort.share=0.5"
    shown = opened(matrix_model([[1]])).then(f"view=eradication&{keys}&costs.unit.share=10").check()
    assert shown.state["view"] == "plan" and not any(key.startswith(("erad", "costs")) for key in shown.state)
    assert (plan_of(shown).goal, plan_of(shown).target_chance) == ("control", 0.8)
    assert column(shown, "Chance that none")["Do nothing"] == "under 0.1%"
    assert rows(shown)["The effort on the sliders"][:2] == ["10", "56%"]
    assert rows(shown.then("effort.share=0.9"))["The effort on the sliders"][1] == "98%"


def test_a_costs_link_keeps_its_budget_steps_and_catastrophes():
    keys = "costs.find=budget&costs.budget=0.25&eradication.years=8&forecast.catastrophe_chance=10"
    plan = plan_of(opened(matrix_model([[0.9]], time_step=0.5)).then(f"view=costs&{keys}").check())
    assert (plan.years, plan.yearly_budget, plan.start) == (4, 0.5, 100)
    assert (plan.catastrophe.chance, plan.catastrophe.toll) == (0.1, 0.5)


def test_a_link_that_aims_at_a_low_lambda_is_answered():
    shown = Shown("study=watersnake&view=costs&costs.aim=lambda&costs.lambda=0.45&plan.runs=20", job=True)
    assert shown.check().press("Put on the sliders").lambda_ == "0.450"


def test_a_bad_value_in_an_old_link_costs_no_other():
    shown = Shown("study=watersnake&view=eradication&eradication.start=-4&eradication.years=7")
    assert "eradication.start" in shown.problems and plan_of(shown).years == 7


def test_pins_open_as_alternatives():
    shown = planned().then("view=compare&set.lives=0.75").press("Pin this scenario")
    shown = shown.press("Pin every population").then({"compare.pin6": "study=viper"})
    assert "leaves out" in shown.text
    means = column(shown.press("Open as alternatives in Plan").check(), "Mean")
    assert {name: mean for name, mean in means.items() if name not in ("Boxes", "Fence")} == {
        "Do nothing": "1",
        "coast, lives 0.75": "2.3",
        "hills": "fewer than one",
    }


@pytest.mark.parametrize("goal", ["recover", "control"])
@pytest.mark.parametrize(
    "model",
    [
        matrix_model([[0, 0], [0, 0]]),
        matrix_model([[0]]),
        matrix_model([[0.5]], [[1e30]]),
        matrix_model([[0.6, 0], [0.5, 0.8]], [[0, 1], [0, 0]]),
        matrix_model([[0.5]], [[0.6]], time_step=0.5),
        kernel_model(),
    ],
)
def test_any_model_gets_an_answer_or_a_reason(model, goal):
    shown = opened(model).then(f"plan.goal={goal}&plan.runs=50&plan.years=5&plan.do=add:remove")
    shown = shown.then("plan.action1.effect1.amount=2&plan.count=chosen", job=True).check()
    assert PlanForm.unpacked(shown.state[KEY]).actions[0].effects[0].amount == "2"
