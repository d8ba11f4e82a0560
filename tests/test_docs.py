"""Runs the Python and the commands that the README and docs/ print, each doc in an empty folder.

- A block such as ```csv title="birds.csv" is written as that file before anything runs.
- The ```python blocks of a doc run in order, in one namespace, with its commands among them.
- A decimal number in a comment, as in `result.lambda_  # 0.956`, must be the result, so rounded.
- In running text, a command that is only named, or has placeholders, is checked against its help.
- `serve` never returns, so it is only parsed. test_smoke.py starts it.
"""

import ast
import contextlib
import io
import re
import shlex
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from demography import cli

ROOT = Path(__file__).parents[1]
DOCS = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))]
LANGUAGES = {"", "bat", "csv", "json", "python", "sh", "text", "toml"}
COMMAND = re.compile(r"(?:^|[ /\\])(?:vitalrates|-m demography)(?: +(.*))?$")
PLACEHOLDER = re.compile(r"(^| )(\[|[A-Z]{3,}(?!\w|\.\w))")
DECIMAL = r"-?\d+\.\d+"
VIEW_RECIPE = "VIEW = View("  # it needs the dashboard, so components/test_recipes.py runs it


def tokens(text):
    """Each block and each span of code, with its line."""
    for token in MarkdownIt().enable("table").parse(text):
        for one in (token, *(token.children or ())):
            if one.type in ("fence", "code_block", "code_inline"):
                yield token.map[0] + 1, one


def run_doc(text, name):
    """Runs in the present folder."""
    namespace, steps = {"__name__": "__main__"}, []
    for line, token in tokens(text):
        language, code = token.info.partition(" ")[0], token.content
        if name == "docs/architecture.md" and VIEW_RECIPE in code:
            continue
        if title := re.search(r'title="(.+?)"', token.info):
            with open(title[1], "x", encoding="utf-8") as file:
                file.write(code)
        if language == "python":
            steps.append((line, run_python, "\n" * line + code, name, namespace))
        elif token.type == "code_inline":
            if found := COMMAND.match(code):
                steps.append((line, check_mention, found[1] or ""))
        elif not title:
            assert language in LANGUAGES, f"{name}, line {line}: a block of {language} would not be run."
            python = re.search(r"^(>>> |import \w|from \S+ import )", code, re.MULTILINE)
            assert not python, f"{name}, line {line}: mark this block as python."
            commands = map(COMMAND.search, code.replace("\\\n", " ").splitlines())
            steps += [(line, run_command, found[1] or "") for found in commands if found]
    for line, step, *arguments in steps:
        try:
            step(*arguments)
        except Exception as error:
            error.add_note(f"In {name}, line {line}.")
            raise


def run_python(source, name, namespace):
    lines = source.splitlines()
    for statement in ast.parse(source, name).body:
        stated = re.search(rf"  # ({DECIMAL})\b", lines[statement.end_lineno - 1])
        if stated and isinstance(statement, ast.Expr):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                value = eval(compile(ast.Expression(statement.value), name, "eval"), namespace)  # noqa: S307
            check_stated(stated[1], printed.getvalue() if value is None else str(value))
        else:
            exec(compile(ast.Module([statement], []), name, "exec"), namespace)  # noqa: S102


def check_stated(stated, output):
    numbers = re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?", output.replace("−", "-"))
    decimals = len(stated.partition(".")[2])
    assert stated in {f"{float(one):.{decimals}f}" for one in numbers}, f"{stated} is not in: {output}"


def output_of(words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        try:
            status = cli.main(words)
        except SystemExit as stop:  # --help and --version
            status = stop.code
    assert status == 0, f"vitalrates {shlex.join(words)}\n{out.getvalue()}"
    return out.getvalue()


def run_command(command):
    words = shlex.split(command, comments=True)
    if not {"--help", "--version"} & set(words) and cli.parse(words).run is cli.parse(["serve"]).run:
        return
    output = output_of(words)
    for stated in re.findall(DECIMAL, command.partition(" # ")[2]):
        check_stated(stated, output)


def check_mention(command):
    if command not in cli.commands() and not PLACEHOLDER.search(command):
        return run_command(command)
    shown = output_of([command.split()[0].strip("[]"), "--help"])
    assert options(command) <= options(shown), f"vitalrates {command} names an option that it lacks."


def options(text):
    return set(re.findall(r"--[\w-]+", text))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", DOCS)
def test_a_doc_runs_as_printed(name):
    run_doc((ROOT / name).read_text("utf-8"), name)


def test_the_table_of_commands_is_whole_and_true():
    text = (ROOT / "docs/commands.md").read_text("utf-8").partition("\n## ")[0]
    rows = re.findall(r"^\| `(?:vitalrates )?(.+?)`", text, re.MULTILINE)
    assert {row.split()[0].strip("[]") for row in rows} == set(cli.commands())
    for row in rows:
        check_mention(row)


def test_files_and_names_carry_through_a_doc():
    run_doc(
        "    vitalrates report m.csv \\\n      --output out.html\n"
        '```csv title="m.csv"\n0,2\n0.3,0.5\n```\n'
        "```python\nhalf = 1 / 2\n```\n"
        "- In a list:\n\n  ```python\n  half / 3  # 0.167\n  open('ran', 'w').close()\n  ```\n",
        "example",
    )
    assert {path.name for path in Path().iterdir()} == {"m.csv", "out.html", "ran"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("```python\nunknown\n```", "unknown"),
        ("```python\n1 / 3  # 0.34\n```", "0.34 is not in"),
        ("```pycon\n1\n```", "would not be run"),
        ("    import demography", "mark this block"),
        ("    vitalrates analyze absent.csv", "absent.csv"),
        ("```sh\n$ python -m demography analyze indigo  # 7.77\n```", "7.77 is not in"),
        ("    vitalrates serve --prot 1", "--prot"),
        ("| a |\n| - |\n| `vitalrates analyze nowhere` |", "nowhere"),
        ("Use `vitalrates solve MODEL --aim 1`.", "option that it lacks"),
        ("Use `vitalrates analyse`.", "analyse"),
    ],
)
def test_a_fault_in_a_doc_is_found(text, message):
    with pytest.raises((AssertionError, NameError, ValueError), match=message):
        run_doc(text, "example")
