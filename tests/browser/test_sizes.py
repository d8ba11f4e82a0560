def test_simulated_recaptures_reach_the_sliders(tab):
    tab.open("study=watersnake&view=sizes").click("Try a simulated example")
    promised = tab.text().split("λ would go from ")[1].split(" to ")[1][:5]
    assert tab.click("Use these estimates").lambda_ == promised
