"""The kinds of field record, and the command that fits each."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InputError, Question

HOLDS = {
    "live": "Live recaptures",
    "known-fate": "Known fates",
    "live-dead": "Live–dead pairs",
    "recoveries": "Dead recoveries",
    "occupancy": "Occupancy surveys",
    "nests": "Nest checks",
    "collars": "Collars",
    "counts": "Yearly counts",
    "sizes": "Sizes, with growth, survival or litters",
    "catches": "Catches and effort",
    "estimates": "Yearly estimates",
}
_FITS = {
    "live": "cjs",
    "known-fate": "known-fate",
    "nests": "nests",
    "collars": "collars",
    "counts": "counts",
    "sizes": "sizes",
    "catches": "depletion",
    "estimates": "variance",
}


@dataclass(frozen=True)
class Recognised:
    """What a file holds. `answers={"holds": kind}` corrects it."""

    kind: str  # one of `HOLDS`
    reason: str  # a clause, such as "every pair of codes is 10, 11 or 00"
    also: tuple[
        str, ...
    ] = ()  # other commands that the file suits, such as "fit growth" for a log with sizes
    rivals: tuple[str, ...] = ()  # kinds that it could as well be; `recognise` asks, and so never returns any

    @property
    def label(self) -> str:
        return HOLDS[self.kind]

    @property
    def command(self) -> str:
        """Such as "fit nests". Empty for records that no estimator here fits."""
        return f"fit {_FITS[self.kind]}" if self.kind in _FITS else ""

    @property
    def advice(self) -> str:
        return (
            f"`vitalrates {self.command}` fits them."
            if self.command
            else "Vital Rates does not fit that model."
        )


KNOWN_FATES = Recognised("known-fate", "every pair of codes is 10, 11 or 00")


class OtherRecords(InputError):
    """Raised for records that were about to be read as live recaptures, and are something else."""

    found: Recognised


class _Doubt(Question, OtherRecords):
    """They look like something else, but the user may know better."""


def never_live(source: str, found: Recognised) -> OtherRecords:
    error = OtherRecords(
        f"{source} holds {found.label.lower()}, not live recaptures: {found.reason}. {found.advice}"
    )
    error.found = found
    return error


def not_live(source: str, found: Recognised, name: str = "holds", answer: str = "live") -> OtherRecords:
    question = _Doubt(
        f"{source} looks like {found.label.lower()}, not live recaptures: {found.reason}. {found.advice}",
        name,
        {answer: "They are live recaptures"},
    )
    question.found = found
    return question


def said_live(answers: Mapping[str, str]) -> bool:
    """Whether the user has said that these are live recaptures. To name a model of them is not to say so."""
    return "live" in (answers.get("holds"), answers.get("kind")) or answers.get("recoveries") == "no"
