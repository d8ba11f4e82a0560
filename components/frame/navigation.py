"""One list of places. Each opens on its first question, and holds its others as headings that unfold."""

from collections.abc import Sequence

from demography import Scenario, studies

from ..drawing.tags import Edits, Tree, button, tag
from ..page import View
from ..report.setup import SUBJECT

_IN_HEADER = ("Share", "Present")


def places(views: Sequence[View], present: View, in_header: bool = False) -> Tree:
    firsts = {view.place: view for view in reversed(views)}
    names = [
        name for name in dict.fromkeys(view.place for view in views) if (name in _IN_HEADER) == in_header
    ]
    subject = {SUBJECT: "plan"} if present.name == "plan" else {}  # Share then offers a brief on it
    buttons = (
        button(
            name,
            {"view": firsts[name].name, **(subject if name == "Share" else {})},
            "",
            aria_current="page" if name == present.place else "false",
        )
        for name in names
    )
    return tag("Div", "places", *buttons, data_sliders=str(present.has_sliders).lower())


def other_questions(views: Sequence[View], present: View) -> tuple[Tree, Tree]:
    """What goes before the present view, and what after it."""
    siblings = [view for view in views if view.place == present.place]
    if not present.is_result:  # ways of doing one thing, and not further questions
        ways = (
            button(v.label, {"view": v.name}, "", aria_pressed=str(v is present).lower()) for v in siblings
        )
        return tag("Div", "segments ways" if siblings[1:] else "", *(ways if siblings[1:] else ())), tag(
            "Div"
        )

    def folded(some: list[View]) -> Tree:
        rows = (
            tag("H2", "", button(view.question, {"view": view.name}, "", aria_expanded="false"))
            for view in some
        )
        return tag("Div", "questions", *rows)

    at = siblings.index(present)
    return folded(siblings[:at]), folded(siblings[at + 1 :])


def welcome(scenario: Scenario) -> Tree:
    """A line about the species, and the four things that people come to do, until it is dismissed."""

    def planning(goal: str) -> Edits:
        """For this species if that is its goal, or else for the first study whose goal it is."""
        if scenario.model.file.goal in (goal, None):
            return {"view": "plan"}
        return {
            "view": "plan",
            "study": next(name for name, model in studies().items() if model.file.goal == goal),
        }

    model = scenario.model.file
    about = model.description.partition(". ")[0].removesuffix(".") or model.name
    about = f"{model.species}. {about}." if model.species else f"{about}."
    return tag(
        "Div",
        "welcome",
        tag("P", "", about, tag("Small", "", " Move a slider, or:")),
        button("Recover a population", planning("recover")),
        button("Control an invader", planning("control")),
        button("Add my species", {"view": "build"}),
        button("Teach", {"view": "lessons"}),
        tag("Button", "dismiss", "×", type="button", aria_label="Dismiss these suggestions"),
    )
