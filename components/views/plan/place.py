"""The part of the form that describes the place, the goal and the money."""

from collections.abc import Iterator

from demography.analysis.growth import growth
from demography.analysis.stochastic.environments import KINDS, kinds_for
from demography.formats import females
from demography.management.crowding import BIRTHS, FORMS, crowdable
from demography.management.mates import adults
from demography.management.plans.place import female_share
from demography.management.plans.ranking import USUAL_CHANCE
from demography.management.plans.trials import Trial
from demography.management.starts import site_starts
from demography.model.classes import ADULTS

from ...drawing import controls
from ...drawing.blocks import Block, Controls, Folded
from ...drawing.tags import Tree, button, tag
from ...plans.checking import CheckedPlan, count_of, countable
from ...plans.form import PLACE_CELLS, TALLIES, Line, PlanForm
from ..shared.risks import STRIKES, scale_label
from .fields import Fields, command

_GOALS = {"recover": "Help it recover", "control": "Control it"}
_SEXES = {"females": "Females", "both": "Both sexes"}
_RANKS = {"": "As the goal implies", "risk": "The lowest risk", "numbers": "The best numbers"}
_CATCHING = ("area", "uncatchable", "catchability_cv")


class PlaceForm:
    """A cell that does not apply leaves an empty place, so that its neighbours are not rebuilt."""

    def __init__(self, fields: Fields, form: PlanForm, checked: CheckedPlan) -> None:
        self.fields, self.form, self.checked, self.scenario = fields, form, checked, fields.scenario
        self.control = form.cells.get("goal") == "control"

    def blocks(self) -> Iterator[Block]:
        cells, scenario = self.form.cells, self.scenario
        free = self.control != (scenario.model.file.goal == "control") or not scenario.model.file.goal
        yield self._group(
            self._tally("start"),
            self._menu(
                "sexes", _SEXES, "females", not scenario.definition.males or cells.get("sexes") == "both"
            ),
            self._typed("female_share", "50%", cells.get("sexes") == "both"),
            self._typed("start_se", "optional"),
            self._typed("years"),
        )
        yield Controls([self._what_the_start_means()])
        yield self._group(
            self._menu("goal", _GOALS, shown=free or "goal" in self.checked.problems),
            *self._count(),
            self._typed("threshold", "none", not self.control),
            self._typed("target_chance", f"{USUAL_CHANCE:.0%}" if self.control else "such as 90%"),
            self._typed("target_number", "at most" if self.control else "at least"),
        )
        yield self._group(
            self._typed("budget", "no limit"),
            self._typed("yearly_budget", "no limit"),
            self.fields.typed("currency", PLACE_CELLS["currency"], cells.get("currency", "$")),
            self._typed("discount", "0%"),
            self._menu("rank_by", _RANKS),
        )
        yield self._fold("Crowding, catastrophes and variable years", *self._risks())
        if self.control or any(map(cells.get, _CATCHING)) or self.checked.plan.reinvasion:
            area = next((f"{one.area:g} ha" for one in scenario.definition.methods.values() if one.area), "")
            catching = map(self._typed, _CATCHING, (area or "ha or acres", "0%", "0"))
            yield self._fold("Area, trap-shy animals and reinvasion", *catching, self._tally("reinvasion"))

    def _typed(self, key: str, hint: str = "", shown: bool = True) -> Tree:
        field = self.fields.typed(key, PLACE_CELLS[key], self.form.cells.get(key, ""), hint)
        return field if shown else _absent()

    def _menu(self, key: str, choices: dict[str, str], usual: str = "", shown: bool = True) -> Tree:
        menu = self.fields.menu(
            key, PLACE_CELLS[key], self.form.cells.get(key) or usual, choices, "menu-cell"
        )
        return menu if shown else _absent()

    def _group(self, *cells: Tree) -> Controls:
        addresses = [cell["props"].get("data-option", "").removeprefix("plan.") for cell in cells]
        addresses += [row for cell in cells for row in cell["props"].get("data-rows", "").split()]
        return Controls([*cells, self.fields.messages(*filter(None, addresses))])

    def _fold(self, title: str, *cells: Tree) -> Folded:
        group = self._group(*cells)
        # Left to the user once it is open, since a change of `open` would shut it under their hands.
        return Folded(title + ": needs mending" * bool(group.controls[-1]["props"]["children"]), [group])

    def _tally(self, key: str) -> Tree:
        lines, noun, parts = getattr(self.form, key), self.scenario.axis.noun, []
        sites, own = (
            self.scenario.axis.sites,
            key == "start" and lines == [Line()] and site_starts(self.scenario),
        )
        which = "Where" if sites else f"Of which {noun}"
        for position, line in enumerate(lines, 1):
            address, mixed = (
                f"{key}{position}",
                f"All {'site' if sites else noun}s, in the usual mix" * (len(lines) == 1),
            )
            label = TALLIES[key] if position == 1 else "and"
            parts += [
                self.fields.typed(f"{address}.amount", label, line.amount, "the model's" if own else "0"),
                self.fields.animals_somewhere(f"{address}.target", which, line.target, mixed, key == "start"),
                command(
                    "Delete",
                    f"delete:{address}",
                    "link",
                    aria_label=f"Delete {line.target}",
                    hidden=len(lines) < 2,
                ),
            ]
        parts.append(
            command(
                "Change by site" if own else f"Add a {'line' if sites else noun}",
                f"add:{key}",
                "link",
                hidden=not (own or lines[0].target),
            )
        )
        return tag("Div", "options", *parts, data_rows=" ".join(f"{key}{n + 1}" for n in range(len(lines))))

    def _what_the_start_means(self) -> Tree:
        """A count of adults is easily entered as a total, or without the young that go with them."""
        place, plan = self.checked.place, self.checked.plan
        if not place or not place.start.total:
            return tag("P", "note")
        grown, total = adults(self.scenario), place.start.total
        mature, about = float(grown @ place.start.mean), "about " * (place.start.counts is None)
        stable = growth(self.scenario.without_removal().projection).stable_structure
        some = f"{about}{females(round(mature))}" if mature >= 1 else females(mature)
        said = f"That is {total:,} females, of which {some} are adults. "
        axis = self.scenario.both_sexes.axis
        said += "As many males are assumed. " * place.start.assumed_males
        share = 1 if stable is None or axis.sites else float(grown[axis.female] @ stable)
        with_young = any(axis.means_adults(line.target) for line in self.form.start)
        if with_young or not 1e-4 < share < 0.99 or (place.start.counts is not None and mature < total):
            return tag("P", "note", said)
        whole = round(total / share / female_share(plan))
        if place.start.counts is None:
            offer = f"If the number entered is of adults only, add their young: {whole:,} in all"
        else:
            offer = f"Add the young that would go with them: {whole:,} in all"
        as_adults = {"plan.start": str(Trial(self.scenario, plan).start_given), "plan.start1.target": ADULTS}
        edits = as_adults if axis.means_adults(ADULTS) else {"plan.start": str(whole)}
        return tag("P", "note", said, button(offer, edits, "link"))

    def _count(self) -> list[Tree]:
        axis, count = self.scenario.axis, count_of(self.form)
        choices = {"adults": "Adult females", "all": "All females", "chosen": f"Chosen {axis.noun}s"}
        stages = self.fields.ticks(
            "counted", "Stages", self.form.counted, {each: each for each in countable(self.scenario)}
        )
        return [
            self._menu("count", choices, count),
            stages if count == "chosen" and axis.stages else _absent(),
            self._counted_sites() if axis.sites[1:] or self.form.counted_sites else _absent(),
            *(
                self._typed(key, shown=count == "chosen" and bool(axis.mesh) and not self.form.counted)
                for key in ("count_from", "count_to")
            ),
        ]

    def _counted_sites(self) -> Tree:
        axis = self.scenario.axis
        sites = dict(zip(axis.sites, axis.site_labels, strict=True))
        return self.fields.ticks(
            "counted_sites", "The goal is for", self.form.counted_sites or axis.sites, sites
        )

    def _risks(self) -> list[Tree]:
        cells, kinds = self.form.cells, kinds_for(self.scenario)
        form, years = cells.get("crowding.form", ""), cells.get("environment", "")
        rates = controls.checklist(
            "plan.crowded",
            "Rates that crowding changes",
            self.form.crowded or [BIRTHS],
            crowdable(self.scenario),
        )
        scale = (
            scale_label(form, bool(self.scenario.axis.sites)),
            cells.get("crowding.scale", ""),
            "the start" * (form == "anchored"),
        )
        varying = {"": "As the model says", **{kind: KINDS[kind] for kind in kinds}, "none": "No variation"}
        return [
            self.fields.menu(
                "crowding.form", PLACE_CELLS["crowding.form"], form, {"": "No crowding", **FORMS}, "widest"
            ),
            self.fields.typed("crowding.scale", *scale) if form else _absent(),
            self._typed("crowding.boost", "1.5", form == "anchored"),
            rates if form not in ("", "cap") else _absent(),
            self._typed("catastrophe.chance", "0%"),
            self._typed("catastrophe.toll", "50%"),
            self._menu("catastrophe.shared", STRIKES, "shared", bool(self.scenario.axis.sites[1:])),
            self._menu("environment", varying, shown=bool(kinds or years)),
            self._typed(
                "persistence", shown=years == "markov" or (not years and bool(cells.get("persistence")))
            ),
        ]


def _absent() -> Tree:
    return tag("Div", "absent")
