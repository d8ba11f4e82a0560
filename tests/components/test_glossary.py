from components import glossary
from components.drawing.blocks import DataTable, Folded, Text
from components.drawing.render import render
from components.drawing.terms import used_in
from components.report import report
from components.report.paper import for_paper
from components.views import VIEWS
from tests.components.pages import Shown, text_of, walk


def marked(tree):
    return [text_of(node) for node in walk(tree) if node["props"].get("className") == "term"]


def test_only_the_first_use_of_a_whole_term_is_marked_and_the_text_is_unchanged():
    text = "Elasticities of λs, λ and λ (SE, not se or USE); <b>elasticity</b> in meshes."
    tree = render([Text(text), Text("λ again, on a mesh.", "note")])
    assert marked(tree) == ["Elasticities", "λs", "λ", "SE", "mesh"]
    assert text_of(tree) == f"{text} λ again, on a mesh."


def test_a_fold_neither_marks_its_title_nor_uses_up_a_mark():
    tree = render([Folded("Seed", [Text("λ")], open=True), Text("λ")])
    assert marked(tree) == ["λ", "λ"]
    assert tree["props"]["children"][0]["props"]["open"]


def test_every_term_is_found_and_is_one_sentence():
    for name, meaning in glossary.MEANINGS.items():
        assert name in used_in([DataTable("", ["Measure"], [[f"The {name}."]])])
        assert meaning.endswith(".") and ". " not in meaning


def test_words_in_tables_and_options_are_defined_at_the_foot_and_in_the_report():
    assert {"damping ratio", "R0"} <= set(map(text_of, Shown("study=indigo").nodes("Dt")))
    assert "seed" in map(text_of, Shown("study=concho&view=uncertainty").nodes("Dt"))
    printed = report({"study": "indigo"}, [VIEWS["overview"]]).content.decode()
    assert glossary.MEANINGS["damping ratio"] in printed


def test_a_hint_is_on_the_page_and_not_on_paper():
    blocks = [Text("It grows.", hint="Try the slider."), Text("", "note", hint="Look left.")]
    assert text_of(render(blocks)) == "It grows. Try the slider. Look left."
    assert for_paper("", blocks).blocks == [Text("It grows.")]


def test_figures_have_a_text_alternative_and_headers_have_words_and_a_scope():
    shown = Shown("study=indigo&view=compare")
    pictures = [node["props"] for node in shown.nodes("Div") if node["props"].get("role") == "img"]
    assert len(pictures) == len(shown.figures) > 0
    assert all("Show as a table" in picture["aria-label"] for picture in pictures)
    assert {node["props"]["scope"] for node in shown.nodes("Th")} == {"row", "col"}
    assert all(map(text_of, shown.nodes("Th")))
