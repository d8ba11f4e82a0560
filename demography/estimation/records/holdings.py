"""The kinds of field record, and the command that fits each."""

from dataclasses import dataclass

from ...errors import Question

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

    def not_live(self, source: str) -> Question:
        """For a fit of live recaptures that was given these records."""
        return Question(
            f"{source} looks like {self.label.lower()}, not live recaptures: {self.reason}. {self.advice}",
            "holds",
            {"live": "They are live recaptures"},
        )
