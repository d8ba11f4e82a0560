def test_pins_keep_their_names_across_species_and_reloads(tab):
    tab.open("study=indigo&view=compare&set.maturation=0.5").click("Pin this scenario")
    tab.page.get_by_text("Rename, open or unpin").click()
    tab.type("compare.name1", "<b>slow</b>").click("Reset all")
    assert "from 0.956 (<b>slow</b>) to 1.031 (Now)" in tab.text()
    tab.choose("study", "Asp viper").page.reload()
    assert "same structure" in tab.settle().text()
    tab.page.get_by_text("Rename, open or unpin").click()
    assert tab.click("Open <b>slow</b>").lambda_ == "0.956"
    assert "Published" in tab.click("Unpin <b>slow</b>").text()
