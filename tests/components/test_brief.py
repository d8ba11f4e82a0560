"""The brief, and what the full report says of the user's own set-up."""

import base64
import re

import pytest

from components import links
from components.plans.form import KEY, PlanForm
from components.report import brief_of
from components.report.brief.layout import PADDING, SCALE, fitted, shares
from components.report.brief.parts import WIDTH, BriefTable, Paragraph
from demography import Scenario, read_model
from demography.cli import main
from demography.files.plan_files import read_plan
from tests.briefs import CHOICES, TURTLE
from tests.cli.test_cautions import MODEL, PLAN
from tests.components.pages import Shown
from tests.components.test_report import words


@pytest.fixture
def brief(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def made(*options, model=TURTLE, plan=""):
        (tmp_path / "model.toml").write_text(model, "utf-8")
        (tmp_path / "plan.toml").write_text(plan, "utf-8")
        more = ["--plan", "plan.toml"] * bool(plan)
        assert main(["report", "model.toml", "--brief", "-o", "brief.html", *more, *options]) == 0
        return (tmp_path / "brief.html").read_bytes()

    return made


def test_it_is_plain_and_small_and_a_users_text_stays_text(brief):
    odd = '<script>x</script> $a^{$ "亀"'
    content = brief(
        "--title", odd, "--notes", f"Mine.\n{odd}", plan=CHOICES.replace('"Cages" =', f"'{odd}' =")
    )
    page = content.decode()
    assert words(content).count(odd) >= 3 and len(content) < 300_000
    assert not re.search("<script|<svg", page) and page.count("<table") == 1
    (png,) = re.findall('src="data:image/png;base64,(.*?)"', page)
    assert base64.b64decode(png).startswith(b"\x89PNG")


def test_it_leads_with_what_to_do_and_names_every_alternative(brief):
    text = words(brief(plan=CHOICES))
    assert (
        "Choose “Cages and fence”: for $210,000" in text.partition("The question.")[0]
    )  # 30 × 5,000 + 60,000
    for said in [
        "Do nothing",
        "Head-starting",
        "adult survival +0.03; $60,000 once",
        "Invented for this test",
    ]:
        assert said in text


def test_every_what_if_is_named(brief):
    text = words(
        brief("--set", "adult_survival=0.9301", "--se", "nest_survival=0.1", "--effort", "share=0.2")
    )
    for said in [
        "Adult survival 0.9301 (was 0.93)",
        "SE of nest survival 0.1 (was 0.05)",
        "Removal of 20% a year",
    ]:
        assert said in text


@pytest.mark.parametrize(
    ("taken", "said"), [(5, "a 90% chance of eradication by year"), (1, "do not count on eradication")]
)
def test_a_drought_is_no_reason_to_do_nothing(brief, taken, said):
    """Of 20 toads, almost none outlive ten years at λ = 0.4. At λ = 1, five a year clears them and one seldom does."""
    plan = PLAN.replace("Adult = 5", f"Adult = {taken}")
    lead = words(brief(model=MODEL, plan=plan)).partition("The question.")[0]
    assert "Choose “Cull”" in lead and said in lead and "From a drought." in lead
    assert "without any action" not in lead


def test_with_no_other_population_the_caution_still_comes_first(brief):
    lead = words(brief(model=re.sub("populations.wet.*", "", MODEL), plan=PLAN))
    assert lead.index("Do not conclude") < lead.index("From a drought.") < lead.index("without any action")


def test_what_is_cut_is_detail_and_says_so():
    caution, actions = (
        Paragraph(["Mind this. " * 100], "caution"),
        Paragraph(["An action. " * 9] * 300, rank=0),
    )
    (kept, cut), points = fitted([caution, actions])
    assert kept == caution and points == 8.5
    assert cut.items[-1] == f"({301 - len(cut.items)} more in the full report.)"


def test_no_column_is_narrower_than_its_number():
    """In DejaVu Sans Bold, the widest stand-in for Arial, a digit or a dollar is 0.696 em and a comma 0.38."""
    table = BriefTable(
        ["Alternative", "Cost", *["Chance of failure"] * 5], [["A long name " * 9, "$200,000", *"12345"]]
    )
    assert shares(table, 10.5)[1] * WIDTH - 4 * PADDING >= (7 * 0.696 + 0.38) * 10.5 * SCALE["table"]


def test_the_page_gives_the_users_plan_and_pins_to_both():
    state = links.state_of(Scenario(read_model(TURTLE)))
    pin = links.urlencode(state | {"set.nest_survival": "0.6"})
    state |= {
        KEY: PlanForm.of(read_plan(CHOICES)).packed(),
        "plan.runs": "50",
        "export.title": "For the board",
    }
    state |= {"compare.pin1": pin, "compare.name1": "Good nests", "export.notes": "Tenders are due."}
    shown = Shown(state | {"view": "export"})
    brief, report = (
        words(shown.press(f"Download the {kind}").then({}, job=True).file) for kind in ("brief", "report")
    )
    for text in (brief, report):
        assert all(
            said in text for said in ["For the board", "Tenders are due.", "Cages and fence", "$60,000 once"]
        )
    assert "Unit cost" not in report and "Yearly cost" not in report
    for text in (report, words(brief_of(state, False, "http://localhost/").content)):
        assert "Good nests" in text and "Nest survival 0.6 (was 0.2)" in text


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--views", "overview"], "is for the full report"),
        (["--plan", "indigo"], "was made for the model"),
        (["--plan", "plan.toml", "-o", "plan.toml"], "is the plan itself"),
    ],
)
def test_the_command_refuses_clearly(brief, tmp_path, capsys, more, message):
    brief()
    (tmp_path / "plan.toml").write_text(CHOICES, "utf-8")
    assert main(["report", "model.toml", "--brief", *more]) == 2
    assert message in capsys.readouterr().err
