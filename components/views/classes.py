"""An IPM beside the stage matrices that its rates would give."""

from collections.abc import Iterator
from contextlib import suppress

from demography import InputError
from demography.analysis.age_classes import age_classes
from demography.analysis.growth import growth
from demography.analysis.perturbation import elasticity
from demography.formats import fixed, number, percent

from ..drawing import figures
from ..drawing.blocks import Block, Cell, Chart, DataTable, Text
from ..drawing.class_figures import by_cell, class_axis
from ..drawing.working import Working
from ..page import Page, View

_COUNTS = (10, 7, 5)


def draw(page: Page) -> Iterator[Block]:
    scenario, result, mesh = page.scenario, page.result, page.result.projection.mesh
    assert mesh
    count = int(page.choice("count", "Classes", {str(n): f"{n} classes" for n in _COUNTS}))
    matrices = {n: age_classes(scenario, n) for n in _COUNTS}
    growths = {n: growth(matrix.projection) for n, matrix in matrices.items()}
    chosen = matrices[count]
    cells, kernel = elasticity(chosen.projection, growths[count]), result.elasticity
    said = (
        f"A matrix with a class for each year of growth gives λ = {fixed(growths[count].lambda_)}, "
        f"against {fixed(result.lambda_)} for the IPM."
    )
    if cells is None or kernel is None:
        yield from (Text(f"{said} One of the two has no elasticities at these rates."), page.options())
        return
    by_class, by_size = cells.sum(axis=0), kernel.sum(axis=0)
    shown = [number(value, 2) for value in by_class]
    young = next((n for n, text in enumerate(shown) if text != shown[0]), len(shown))
    if young > 1:
        said += (
            f" It gives the {young} youngest classes the same elasticity, {shown[0]}, while the IPM "
            f"singles out females of about {number(mesh.sizes[by_size.argmax()])} {mesh.unit}".rstrip()
            + "."
        )
    yield from (Text(said), page.options())
    figure = by_cell(chosen.projection, cells, "Elasticity", figures.steady([0.25], cells, 1))
    yield Chart(f"Elasticities of the {count}-class matrix", figure, height=330)
    traces = [
        figures.line(mesh.sizes, by_size / by_size.max(), "IPM"),
        figures.points(chosen.sizes, by_class / by_class.max(), "Matrix classes", 1),
    ]
    y = figures.axis("Elasticity, as a share of the largest", (0, 1.05), percent=True)
    yield Chart("Which sizes matter", figures.figure(traces, class_axis(result.projection), y), height=330)
    rows: list[list[str | Cell]] = [["IPM", Cell(fixed(result.lambda_), value=result.lambda_), "–"]]
    lambdas = {f"{n} classes": found.lambda_ for n, found in growths.items()}
    with suppress(InputError):  # the oldest class may breed only once it has grown
        plain = growth(age_classes(scenario, grow_first=False).projection).lambda_
        lambdas["10 classes, with mothers breeding at their starting size as in the IPM"] = plain
    for name, value in lambdas.items():
        gap = value / result.lambda_ - 1
        rows.append(
            [name, Cell(fixed(value), value=value), f"{percent(abs(gap))} {'higher' if gap > 0 else 'lower'}"]
        )
    caption = "Merging the last classes by their stable shares keeps λ. Each class survives as its starting size does."
    yield DataTable("λ by model", ["Model", "λ", "Against the IPM"], rows, caption=caption)


VIEW = View(
    "classes",
    "Kernel",
    2,
    "IPM or matrix",
    "What would size classes hide?",
    draw,
    applies=lambda scenario: scenario.axis.lone_mesh is not None,
    maths=Working(
        "From a kernel to size classes",
        ["b(J → I) = Σᵢ Σⱼ aᵢⱼ wⱼ / Σⱼ wⱼ,  for cells i in I and j in J"],
        "The mesh cells a are merged into classes I and J. With the stable structure as the weights w, λ is unchanged.",
    ),
)
