"""The answers that an import was given, and what it has to tell the user."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import Question, answered


@dataclass(frozen=True)
class ImportLog:
    """The user's answers, and what there is to tell them."""

    answers: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def ask(self, message: str, name: str, choices: Mapping[str, str]) -> str:
        if answer := answered(self.answers, name, choices):
            return answer
        raise Question(message, name, choices)
