"""How each kind of field record is laid out, for someone who has not yet chosen a file."""

from demography.estimation.records.reading import LAYOUTS

from ...drawing.blocks import DataTable

KINDS = {
    "live": ("A tag and a date, or a history", "Survival, numbers, growth"),
    "known-fate": ("A history of pairs", "Survival"),
    "collars": ("Dates of entry and exit, and a fate", "Survival, causes of death"),
    "nests": ("A nest, a date and its status", "Nest survival"),
    "counts": ("A year and a count", "Trend"),
    "sizes": ("A size, and what followed", "Curves of size"),
    "catches": ("A period's catch and effort", "Numbers, catchability"),
    "estimates": ("A year, an estimate and its SE", "True variation"),
}
COLUMNS = {
    "live": DataTable(
        "Captures, in any of these layouts",
        ["Layout", "Header", "A row"],
        [
            [LAYOUTS["log"], "tag, date, sex, length", "0412, 2021-04-25, F, 131"],
            ["Program MARK's .inp", "none", "0110100 1 0;"],
            [f"{LAYOUTS['histories']} (RMark)", "ch, sex", "0110100, F"],
            [LAYOUTS["wide"], "2019, 2020, 2021, sex", "1, 0, 1, F"],
        ],
    ),
    "nests": DataTable(
        "Nests, in any of these layouts",
        ["Layout", "Header", "A row"],
        [
            ["A row for each visit", "nest, date, status", "N7, 2024-05-12, eggs"],
            ["A row for each nest", "found, last active, last checked, fate", "3, 15, 19, failed"],
            ["Program MARK's .inp", "none", "3 15 19 1 1;"],
        ],
        caption="Other columns, such as habitat, can be groups or covariates.",
    ),
    "collars": DataTable(
        "Collars, in either layout",
        ["Layout", "Header", "A row"],
        [
            ["A row for each animal", "entry date, exit date, fate", "2021-03-04, 2021-11-20, hit by car"],
            ["A row for each check", "animal, date, status", "F2, 2021-06-01, alive"],
        ],
        caption="The cause of death may be in the fate, or in a column called cause.",
    ),
    "counts": DataTable(
        "Counts, in either layout",
        ["Layout", "Header", "A row"],
        [
            ["A row for each count", "year, count", "2019, 66"],
            ["A column for each year", "site, 2019, 2020, 2021", "North, 66, 52, 55"],
        ],
        caption="Years may be missing. Of several sites, choose one or their sum.",
    ),
    "sizes": DataTable(
        "Sizes: a row for each female and interval",
        ["To estimate", "Columns"],
        [
            [
                "Growth (von Bertalanffy)",
                "Size at two captures, and the time between them or their two dates.",
            ],
            ["Survival", "Size, and whether it lived to the next census (1 or 0)."],
            ["Next size (a line)", "Size at one census and at the next."],
            ["Litter size", "The mother's size, and her number of young."],
        ],
        caption="Add a column called study to pool several studies.",
    ),
    "catches": DataTable(
        "Catches: a row for each period, in order of time",
        ["Column", "What it holds"],
        [
            ["Catch", "The animals removed in that period."],
            ["Effort", "Such as trap-nights, in the model's unit. Leave it out if it was always the same."],
        ],
        caption="Use one season, with few births, deaths or arrivals.",
    ),
    "estimates": DataTable(
        "Estimates: a row for each year",
        ["Column", "What it holds"],
        [
            ["Year", "Any label."],
            ["Estimate", "The rate in that year, under the rate's name."],
            ["SE", "Its standard error. For several rates, put each one's SE on its right."],
        ],
        caption="A forecast that takes sampling error for real variation overstates the risk.",
    ),
}
