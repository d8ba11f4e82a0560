import numpy as np

from tests.support import dense_lambda


def test_a_european_spreadsheet_becomes_a_model_with_sliders(tab, tmp_path):
    path = tmp_path / "mésange.csv"
    path.write_bytes("Mésange\r\n\r\n;jeune;âgé\r\njeune;0;2\r\nâgé;0,3;0,5\r\n".encode("cp1252"))
    tab.open("study=indigo&view=import").upload("import._files", path)
    assert "λ = 1.064" in tab.text()
    assert tab.click("Use this model").lambda_ == "1.064"
    # λ² − 0.5 λ − 0.3 × 5 = 0
    assert tab.type("fertility_1_2", "5").lambda_ == "1.500"


def test_the_tortoise_from_spreadsheet_to_report_and_link(tab, new_tab, tmp_path, reference):
    tortoise = next(case for name, case in reference("matrices.json").items() if "tortoise" in name.lower())
    stages, matrix = tortoise["stages"], np.array(tortoise["A"])
    rows = [["", *stages], *([stage, *map(str, row)] for stage, row in zip(stages, matrix, strict=True))]
    lines = ["Wüstenschildkröte", "", *(";".join(row).replace(".", ",") for row in rows)]
    (path := tmp_path / "tortoise.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    tab.open("view=import").upload("import._files", path).click("Use this model")
    assert tab.lambda_ == f"{tortoise['expected']['popbio']['lambda']:.3f}"

    matrix[-1, -1] = tab.drag("survival_8_8", 0.97).settle().thumb("survival_8_8")
    expected = f"{dense_lambda(matrix):.3f}"
    assert tab.lambda_ == expected
    report = tab.click("Share", "#top").download("Download the report")
    assert f"λ = {expected}" in report.decode()
    assert new_tab().open(tab.page.url).lambda_ == expected
