"""The form's cells as controls. Each keeps a place for its message, so that one appearing moves no focus."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass

from demography import InputError, Scenario
from demography.model.classes import ADULTS

from ...drawing import controls
from ...drawing.life_boxes import spare_ages
from ...drawing.tags import Tree, button, tag
from ...plans.cells import read_cell
from ...plans.checking import Unfilled
from ...plans.edits import DO

_SHARES = (
    *("female_share", "target_chance", "discount", "uncatchable", "share", "release_survival"),
    *("catastrophe.chance", "catastrophe.toll"),
)


@dataclass(frozen=True)
class Fields:
    scenario: Scenario
    problems: Mapping[str, str]
    counted: str  # what a number of animals is of

    def typed(self, address: str, label: str, text: str, hint: str = "", classes: str = "") -> Tree:
        """A share is shown as it was read, so that 1 cannot pass for 1%."""
        if key := next((key for key in _SHARES if address == key or address.endswith(f".{key}")), None):
            with suppress(InputError):
                text = f"{100 * read_cell(key, text):.10g}%"
        field = controls.field(f"plan.{address}", text.strip(), placeholder=hint)
        return self._labelled(address, label, field, classes)

    def menu(
        self, address: str, label: str, value: str, choices: Mapping[str, str], classes: str = "wide"
    ) -> Tree:
        """A value that is not among the choices stays in sight."""
        shown = choices if value in choices else {value: value or "Choose…", **choices}
        return self._labelled(address, label, controls.dropdown(f"plan.{address}", value, shown), classes)

    def animals(self, address: str, label: str, value: str, blank: str = "", classes: str = "wide") -> Tree:
        """A stage from a menu, or a typed size. `blank` says what choosing none means."""
        if mesh := self.scenario.axis.mesh:
            hint = "".join(f"{stage} or " for stage in self.scenario.axis.stages[:1]) + f"size, {mesh.unit}"
            return self.typed(address, label, value, blank or hint, classes)
        stages = {stage: stage for stage in self._stages}
        return self.menu(address, label, value, {"": blank} | stages if blank else stages, classes)

    def animals_somewhere(self, address: str, label: str, value: str, blank: str, totals: bool) -> Tree:
        """The same, at a site. With `totals`, a site alone stands for its usual mix."""
        axis = self.scenario.axis
        if not (axis.sites or axis.mesh) and totals and axis.means_adults(ADULTS):
            wholes = ({"": blank} if blank else {}) | {ADULTS: "Adults, plus their young"}
            return self.menu(address, label, value, wholes | {stage: stage for stage in self._stages})
        if not axis.sites:
            return self.animals(address, label, value, blank)
        if axis.mesh:
            return self.typed(
                address, label, value, blank or f"{axis.sites[0]}, or size@{axis.sites[0]}", "wide"
            )
        choices = {"": blank} if blank else {}
        for site, name in zip(axis.sites, axis.site_labels, strict=True):
            choices |= (
                {f"{ADULTS}@{site}": f"Adults at {name}, plus their young", site: f"All stages at {name}"}
                if totals
                else {}
            )
            choices |= {f"{stage}@{site}": f"{stage} at {name}" for stage in self._stages}
        return self.menu(address, label, value, choices)

    def site(self, address: str, label: str, value: str, blank: str) -> Tree:
        axis = self.scenario.axis
        return self.menu(
            address, label, value, {"": blank, **dict(zip(axis.sites, axis.site_labels, strict=True))}, ""
        )

    @property
    def _stages(self) -> list[str]:
        spare = spare_ages(self.scenario.without_removal().projection)
        return [
            name
            for name in self.scenario.both_sexes.axis.local.names
            if name.removesuffix(" male") not in spare
        ]

    def ticks(self, address: str, label: str, chosen: Collection[str], choices: Mapping[str, str]) -> Tree:
        """Sent by position, as a name may hold a comma."""
        ticked = [str(position) for position, name in enumerate(choices, 1) if name in chosen]
        numbered = {str(position): text for position, text in enumerate(choices.values(), 1)}
        return controls.checklist(f"plan.{address}", label, ticked, numbered)

    def messages(self, *addresses: str) -> Tree:
        """Of these cells, and of all the cells in these rows."""
        rows = tuple(f"{address}." for address in addresses)
        found = (said for at, said in self.problems.items() if at in addresses or at.startswith(rows))
        return tag("Div", "messages", *(tag("P", _look(said), said) for said in found), aria_live="polite")

    def _labelled(self, address: str, label: str, control: Tree, classes: str) -> Tree:
        refused = address in self.problems and _look(self.problems[address]) == "problem"
        return controls.labelled(label, control, classes=f"{classes} {'refused' * refused}")


def _look(said: str) -> str:
    """A cell that is yet to be filled in is no mistake."""
    return "note" if isinstance(said, Unfilled) else "problem"


def command(text: str, wanted: str, classes: str = "button", **props: object) -> Tree:
    return button(text, {DO: wanted}, classes, **props)
