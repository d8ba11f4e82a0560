def test_a_report_draws_offline_and_links_back(tab, new_tab, tmp_path):
    tab.open("study=indigo&view=export").type("maturation", "0.5")
    path = tmp_path / "report.html"
    path.write_bytes(tab.download("Download the report"))

    reader = new_tab(path.as_uri())  # which fails on any other request, and on any error
    reader.page.goto(path.as_uri())
    reader.page.wait_for_function("() => [...document.querySelectorAll('.plot')].every(p => p.firstChild)")
    assert reader.page.locator(".plot").count() > 5 and "λ = 0.956" in reader.text("body")
    link = reader.page.get_by_role("link").get_attribute("href")
    assert link.startswith(tab.address) and new_tab().open(link).lambda_ == "0.956"
