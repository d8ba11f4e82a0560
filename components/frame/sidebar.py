"""The sliders, built from the model's own description."""

from itertools import pairwise

from demography import Scenario
from demography.formats import number
from demography.management.removal import top_effort
from demography.model.population import SHARE, Method
from demography.model.rate import Rate

from .. import links
from ..drawing import controls
from ..drawing.life_boxes import MOST_BOXES, spare_ages
from ..drawing.tags import Tree, button, tag


def sidebar(scenario: Scenario) -> Tree:
    groups: dict[tuple[bool, str], list[Tree]] = {}
    for rate in scenario.definition.rates.values():
        title = rate.group or ("More rates" if rate.advanced else "Rates")
        groups.setdefault((rate.advanced, title), []).append(_rate_control(scenario, rate))
    main = [_group(title, items) for (advanced, title), items in groups.items() if not advanced]
    folded = [_folded(title, items) for (advanced, title), items in groups.items() if advanced]
    # A model that names its methods is about removal, so they come right after its main rates.
    main.insert(len(main) if SHARE in scenario.definition.methods else 1, _removal(scenario))
    if scenario.definition.mesh:
        folded.append(_mesh(scenario))
    changed = {key: None for key in links.state_of(scenario) if key not in links.SOURCES}
    reset = button("Reset all", changed, "link", disabled=not changed)
    return tag("Div", "", tag("Div", "sidebar-top", tag("H2", "", "Vital rates"), reset), *main, *folded)


def _rate_control(scenario: Scenario, rate: Rate) -> Tree:
    key, value = f"set.{rate.name}", scenario.values[rate.name]
    plausible = f"Plausible range: {number(rate.range[0])} to {number(rate.range[1])}." if rate.range else ""
    source = f" ({rate.source})" if rate.source else ""
    origin = f"{rate.origin_in_full.capitalize()}: {controls.shown(rate.value)}{source}."
    about = [rate.explanation, origin, plausible]
    if rate.kind == "switch":
        caption = tag("P", "caption", rate.explanation)
        return tag("Div", "switch", controls.switch(rate, value), caption, data_control=rate.name)
    label = f"{rate.label} {rate.symbol}".strip()
    return _slider_row(key, label, rate.unit, about, value, rate.value, rate.slider, rate.origin)


def _effort_control(scenario: Scenario, method: Method) -> Tree:
    ends = (0.0, top_effort(scenario, method.name))
    effort = scenario.efforts.get(method.name, 0.0)
    return _slider_row(
        f"effort.{method.name}", method.label, method.unit, [method.explanation], effort, 0, ends
    )


def _slider_row(
    key: str,
    label: str,
    unit: str,
    about: list[str],
    value: float,
    original: float,
    ends: tuple[float, float],
    origin: str = "",
) -> Tree:
    # A derived rate has more digits than its data can bear; what the user typed keeps all of its own.
    text = controls.shown(float(f"{value:.3g}") if value == original else value)
    field = controls.field(key, text, inputMode="decimal" if ends[0] >= 0 else "latin")
    slider = controls.slider(key, value, ends, original)
    slider["props"]["data-shown"] = text
    field["props"]["id"]["kind"] += "-sidebar"  # a view may show the same rate, and ids must differ
    summary = tag("Summary", "", tag("Span", "", label), tag("Small", "", f" {unit}") if unit else None)
    return tag(
        "Div",
        "control changed" if value != original else "control",
        tag("Details", "", summary, *(tag("P", "", line) for line in about if line)),
        controls.label_for(field, label, "unseen"),
        field,
        button(
            "↺",
            {key: None},
            "reset",
            aria_label=f"Reset {label}",
            title=f"Back to {controls.shown(original)}",
        ),
        slider,
        tag("Span", f"origin {origin}", "changed" if origin and value != original else origin),
        data_control=key.partition(".")[2],
        data_label=label,
    )


def _removal(scenario: Scenario) -> Tree:
    definition = scenario.definition
    items = [_effort_control(scenario, method) for method in definition.methods.values()]
    if SHARE in definition.methods and (mesh := definition.mesh):
        low, high = scenario.removal_sizes or (mesh.lower, mesh.upper)
        items += [
            controls.labelled(f"{text} {mesh.unit}", controls.field(key, controls.shown(size)), classes="row")
            for key, text, size in [("remove.from", "From size", low), ("remove.to", "Up to size", high)]
        ]
    if SHARE in definition.methods and definition.stages:
        items.append(_stages(scenario))
    return _group("Removal" + ", at every site" * bool(definition.sites[1:]), items)


def _stages(scenario: Scenario) -> Tree:
    """An age that no animal reaches is ticked with the last that one does."""
    stages, spare = scenario.definition.stages, spare_ages(scenario.without_removal().projection)
    firsts = [index for index in range(len(stages)) if stages[index] not in spare]
    choices = {
        ",".join(str(index + 1) for index in range(first, end)): stages[first]
        for first, end in pairwise([*firsts, len(stages)])
    }
    chosen = stages if scenario.removal_stages is None else scenario.removal_stages
    ticked = [positions for positions, stage in choices.items() if stage in chosen]
    boxes = controls.checklist("remove.stages", "From these stages", ticked, choices)
    if len(choices) <= MOST_BOXES:
        return boxes
    some = "all" if len(ticked) == len(choices) else f"{len(ticked)} of {len(choices)}"
    return tag("Details", "folded", tag("Summary", "", f"From {some} stages"), boxes)


def _mesh(scenario: Scenario) -> Tree:
    evaluator = scenario.evaluator
    assert evaluator.mesh
    eviction = {"none": "Count as dead", "truncate": "Keep inside"}
    return _folded(
        "Mesh",
        [
            controls.labelled("Cells", controls.field("mesh", str(evaluator.mesh.cells)), classes="row"),
            controls.choice(
                "eviction",
                "Animals that leave the size limits",
                "truncate" if evaluator.truncate else "none",
                eviction,
            ),
        ],
    )


def _group(title: str, items: list[Tree]) -> Tree:
    return tag("Section", "group", tag("H3", "", title), *items)


def _folded(title: str, items: list[Tree]) -> Tree:
    return tag("Details", "group", tag("Summary", "", title), *items)
