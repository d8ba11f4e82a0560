"""The command lines that program MARK writes around the histories: proc chmatrix, glabel, time interval."""

import re
from dataclasses import dataclass, field

_COMMAND = re.compile(
    r"(?i)\s*(proc\s|glabel\s*\(|time\s+intervals?\b|icovariates?\b|strata\s*=|(stratum|strata)\s+labels?\b)"
)
_TYPES = {
    "live": r"live|cjs|multistrata|pradel\w*|prad\w+|popan|jolly|linkbarker",
    "known-fate": r"known\w*",
    "live-dead": r"both|burnham|barker\w*|mslivedead",
    "recoveries": r"dead|brownie|recovery|bto",
    "nests": r"nest\w*",
    "occupancy": r"\w*occup\w*",
}


@dataclass
class Commands:
    settings: dict[str, str] = field(default_factory=dict)  # of proc chmatrix, such as occasions and groups
    labels: dict[int, str] = field(default_factory=dict)  # of the groups, from 1
    covariates: list[str] = field(default_factory=list)
    intervals: str = ""
    models: int = 0  # that the file also describes

    @property
    def holds(self) -> str:
        """The kind of records that `etype` names, or "" for none that is known here."""
        etype = self.settings.get("etype", "").lower()
        return next((kind for kind, pattern in _TYPES.items() if re.fullmatch(pattern, etype)), "")

    def number(self, name: str) -> int:
        """0 if it is not stated."""
        text = self.settings.get(name, "")
        return int(text) if re.fullmatch(r"[0-9]{1,6}", text) else 0


def without_commands(text: str) -> tuple[str, Commands]:
    """The text with its records still on their lines, and what the commands said."""
    found = Commands()
    if not re.search(r"(?i)proc\s|glabel|interval|icovar", text):
        return text, found
    kept, in_model = [], False
    *statements, tail = text.split(";")
    for statement in statements:
        if not (_COMMAND.match(statement) or in_model):
            kept.append(f"{statement};")
            continue
        kept.append("\n" * statement.count("\n"))
        words = " ".join(statement.split())
        if step := re.match(r"(?i)proc (\w+)", words):
            in_model = step[1].lower() == "estimate"
            found.models += in_model
            if step[1].lower() == "chmatrix":
                found.settings = {
                    key.lower(): value for key, value in re.findall(r"\b(\w+) ?= ?(\w+)", words)
                }
        elif label := re.fullmatch(r"(?i)glabel ?\( ?([0-9]{1,4}) ?\) ?= ?(.{1,100})", words):
            found.labels[int(label[1])] = label[2].strip("'\"")
        elif lengths := re.fullmatch(r"(?i)time intervals? ?=? ?(.*)", words):
            found.intervals = lengths[1]
        elif names := re.fullmatch(r"(?i)icovariates? ?=? ?(.*)", words):
            found.covariates = names[1].replace(",", " ").split()
    return "".join(kept) + ("" if re.fullmatch(r"(?i)proc\s+stop", tail.strip()) else tail), found
