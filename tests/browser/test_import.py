def test_a_european_spreadsheet_becomes_a_model_with_sliders(tab, tmp_path):
    path = tmp_path / "mésange.csv"
    path.write_bytes("Mésange\r\n\r\n;jeune;âgé\r\njeune;0;2\r\nâgé;0,3;0,5\r\n".encode("cp1252"))
    tab.open("study=indigo&view=import").upload("import._files", path)
    assert "λ = 1.064" in tab.text()
    assert tab.click("Use this model").lambda_ == "1.064"
    # λ² − 0.5 λ − 0.3 × 5 = 0
    assert tab.type("fertility_1_2", "5").lambda_ == "1.500"
