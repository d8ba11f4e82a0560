"""The one guesser of columns."""

from demography.files.tables import read_table
from demography.files.tables.columns import Role, guess_columns, holds_numbers, unused_columns

SHEET = read_table(b"Age class,TailLength,Body_length,AGE (y)\nadult,10,50,4\nyoung,5,20,1", "t.csv")
ROLES = {
    "size": Role("Size", (r"^body length$", r"length")),
    "other": Role("Other", (r"\blength$",)),
    "age": Role("Age", (r"^age",), suits=holds_numbers),
}


def test_the_surest_pattern_wins_a_free_column_whose_values_suit():
    assert guess_columns(SHEET, ROLES) == {"size": 2, "other": 1, "age": 3}


def test_a_correction_takes_its_column_from_a_guess_and_the_rest_are_named():
    found = guess_columns(SHEET, ROLES, {"size": "taillength", "age": None})
    assert found == {"size": 1}
    assert unused_columns(SHEET, found.values()) == [
        't.csv: not used: "Age class", "Body_length", "AGE (y)".'
    ]
