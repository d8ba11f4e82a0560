def test_a_learner_predicts_drags_and_is_told(tab):
    tab.open("study=viper&view=lessons").click("Start: Why adults matter more than eggs")
    assert tab.lambda_ == "1.031"
    tab.click("A tenth more eggs").drag("adult_survival", 0.805).settle()
    assert "The answer: A tenth more adult survival" in tab.text("#lesson")
    tab.click("Next step").page.reload()
    assert "step 2 of 3" in tab.settle().text("#lesson")
    assert tab.thumb("adult_survival") == 0.55
