"""Nothing that a user made is lost, and nothing that they removed is kept.

The bird's matrix has rank 1, so λ is its trace: 0.3 × daughters + adult survival.
"""

import base64
import json
from pathlib import Path
from urllib.parse import urlencode

from components import links
from demography import Scenario, read_model
from tests.support import BIRD

SAVED = Path(__file__).parents[1] / "saved"
HISTORIES = b"111 10;\n110 10;\n101 5;\n100 20;\n001 7;\n"
RECORDS = base64.b64encode(HISTORIES).decode()
LINK = urlencode(links.state_of(Scenario(read_model(BIRD)))) + "&view=edit"
FITTED = "Send the estimates to the sliders"
DATABASE = """async (given) => {
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const request = indexedDB.open("vitalrates", given && 1 || undefined);
  request.onupgradeneeded = () => Object.keys(given).forEach((name) => request.result.createObjectStore(name));
  const [database, found] = [await done(request), {}];
  for (const name of database.objectStoreNames) {
    const store = database.transaction(name, "readwrite").objectStore(name);
    for (const [key, value] of Object.entries(given?.[name] ?? {})) store.put({ ...value, used: Date.now() }, key);
    found[name] = await done(store.getAll());
  }
  database.close();
  return found;
}"""


def kept(tab):
    """The `daughters` that is set in each of the user's models, by name."""
    models = tab.settle().page.evaluate(DATABASE, None)["models"]
    return {m["name"]: m["state"].get("set.daughters") for m in models if not m["id"].startswith("study:")}


def copies(tab):
    everything = [
        tab.settle().page.evaluate(DATABASE, None),
        tab.page.evaluate("history.state"),
        tab.page.url,
    ]
    return json.dumps(everything).count(RECORDS)


def file(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content}


def work(tab, action):
    return tab.click("My work").click(action, "#work")


def test_a_link_or_a_namesake_never_replaces_a_model(tab):
    assert kept(tab.open(LINK)) == {}
    assert "From a link: Mésange" in tab.text("#picker")
    assert kept(tab.type("daughters", "1")) == {"Mésange": "1"}
    assert (tab.open(LINK).lambda_, kept(tab)) == ("1.400", {"Mésange": "1"})
    assert kept(tab.type("daughters", "3")) == {"Mésange": "1", "Mésange (copy)": "3"}
    assert "which is unchanged" in tab.text("#kept")
    tab.click("Import", "#view").upload("import._files", file("b.toml", BIRD.replace("0.8", "0.7").encode()))
    assert tab.click("Use this model").lambda_ == "1.300"
    assert kept(tab) == {"Mésange": "1", "Mésange (copy)": "3", "Mésange 2": None}
    assert tab.choose("study", "Yours: Mésange (copy)").lambda_ == "1.700"
    tab.page.go_back()
    assert tab.settle().lambda_ == "1.300"


def test_a_second_tab_neither_reverts_nor_overwrites(tab):
    other = tab.open(LINK).type("daughters", "1").beside().open(tab.page.url)
    tab.type("daughters", "3")
    other.page.reload()
    assert (other.settle().lambda_, kept(other)) == ("1.700", {"Mésange": "3"})
    tab.type("daughters", "4")
    assert kept(other.type("daughters", "5")) == {"Mésange": "4", "Mésange (copy)": "5"}


def test_rename_duplicate_delete_and_undo_by_keyboard(tab):
    keys = tab.open(LINK).type("daughters", "1").page.keyboard

    def press(*presses):
        for key in presses:
            keys.press(key)
        return tab.settle()

    tab.control("study").locator("button").first.focus()
    press("Tab", "Enter", "Tab", "Control+a")
    keys.type("<b>Tit</b>")
    assert kept(press("Enter")) == {"<b>Tit</b>": "1"}
    assert "Yours: <b>Tit</b>" in tab.text("#picker") and "<b>Tit</b>" in tab.text("#view")
    assert kept(press("Enter", "Tab", "Tab", "Tab", "Enter")) == {"<b>Tit</b>": "1", "<b>Tit</b> (copy)": "1"}
    assert kept(press("Enter", "Tab", "Tab", "Tab", "Tab", "Enter")) == {"<b>Tit</b>": "1"}
    assert tab.lambda_ == "1.031"
    assert len(kept(tab.click("Undo", "#kept"))) == 2 and tab.lambda_ == "1.100"
    assert kept(work(tab, "Undo the copy")) == {"<b>Tit</b>": "1"}
    tab.click("My work").page.get_by_label("Name", exact=True).fill("Great tit")
    assert kept(press("Enter").click("Undo", "#kept")) == {"<b>Tit</b>": "1"}
    assert "You are editing <b>Tit</b>" in tab.text()


def test_work_on_a_study_outlives_its_tab_and_leaves_the_study_as_published(tab):
    tab.open("view=captures&set.adult_survival=0.4").upload("captures._file", file("five.inp", HISTORIES))
    tab.click("Fit standard models").finish()
    other = tab.beside().open("view=captures")
    assert FITTED in other.text() and "five.inp" in other.page.content()
    other.page.reload()
    assert copies(other) == 1
    assert FITTED not in other.choose("study", "viper").text()
    assert "five.inp" in other.click("Use them here too").page.content() and copies(other) == 1

    other.control("captures._file").get_by_text("Remove").dispatch_event("click")
    assert copies(other) == 0
    assert tab.settle().text("[data-option='captures._file']").count("five.inp") == 0
    assert other.open("").lambda_ == "1.031"
    assert (copies(tab), kept(tab)) == (0, {})


def test_a_form_stays_with_the_model_that_it_built(tab):
    tab.open("view=build").click("Size (IPM)").type("build.litter_size", "3").click("Use this model")
    first = next(iter(kept(tab)))
    tab.click("My model", "#top").type("build.litter_size", "4").click("Use this model")
    assert set(kept(tab)) == {first, f"{first} 2"}
    other = tab.beside().open("study=viper&view=build")
    assert other.choose("study", f"Yours: {first} 2").field("build.litter_size").input_value() == "4"
    other.control("study").locator("button").first.click()
    other.page.locator(".dash-dropdown-option").get_by_text(f"Yours: {first}", exact=True).click()
    assert other.settle().field("build.litter_size").input_value() == "3"


def test_a_link_never_replaces_the_plan_kept_for_a_study(tab):
    def budget():
        return tab.field("plan.yearly_budget").input_value()

    query = "study=watersnake&view=plan"
    old = tab.open(f"{query}&plan.runs=100").type("plan.yearly_budget", "111").page.url
    tab.type("plan.yearly_budget", "222").open(old)
    assert "111" in budget()
    tab.page.reload()
    assert tab.settle() and "111" in budget()
    assert len(kept(tab.type("plan.yearly_budget", "333"))) == 1
    assert "was not in the link" in tab.open(query).text("#kept") and "222" in budget()


def test_a_project_file_holds_records_only_if_asked(tab, new_tab):
    def opened(other, content):
        other.page.locator("#work [type=file]").set_input_files(file("tit.vitalrates", content))
        return other.settle()

    tab.open(f"{LINK}&set.daughters=1&view=captures&plan.years=7&build.kind=size")
    tab.upload("captures._file", file("five.inp", HISTORIES)).click("Fit standard models").finish()
    bare = tab.click("My work").download("Save a project file", "#work")
    tab.page.get_by_label("Include my field records").check()
    whole = tab.download("Save a project file", "#work")
    assert RECORDS.encode() not in bare
    assert {"model", "plan.form", "build.kind", "captures._fits"} <= json.loads(bare)["state"].keys()

    other = new_tab().open("view=import")
    assert "damaged or cut short" in opened(other, whole[:300]).text("#kept") and kept(other) == {}
    other.upload("import._files", file("tit.vitalrates", bare))
    assert "Your earlier fits, of five.inp" in other.text() and copies(other) == 0
    assert FITTED in opened(other, whole).text() and copies(other) == 1
    assert kept(other) == {"Mésange": "1", "Mésange 2": "1"}
    other.click("My work").page.get_by_label("Include my field records").check()
    again = json.loads(other.download("Save a project file", "#work"))
    assert again == json.loads(whole) | {"name": "Mésange 2"}
    assert copies(other.click("Delete", "#work")) == 0
    assert copies(other.click("Undo", "#kept")) == 1


def test_what_the_first_release_kept_in_a_browser_opens_whole(tab):
    """It holds the bird, and two copies of the records and their fits, from a reload."""
    saved = json.loads((SAVED / "browser-1.json").read_text("utf-8"))
    tab.page.goto(f"{tab.address}health")
    tab.page.evaluate(DATABASE, saved["database"])
    tab.page.evaluate("({ history: entry, address }) => history.replaceState(entry, '', address)", saved)
    tab.page.reload()
    assert FITTED in tab.settle().text() and "Yours: Mésange" in tab.text("#picker")
    assert (kept(tab), copies(tab)) == ({"Mésange": "1"}, 1)
    other = tab.beside().open("view=captures").choose("study", "Yours: Mésange")
    assert FITTED in other.text()
    other.control("captures._file").get_by_text("Remove").dispatch_event("click")
    assert copies(other) == 0


def test_the_page_goes_on_when_the_history_refuses(tab):
    tab.open(LINK).page.evaluate("""() => {
      history.replaceState = history.pushState = () => { throw new DOMException("Too many", "SecurityError"); };
    }""")
    assert tab.type("daughters", "1").type("daughters", "3").lambda_ == "1.700"
    assert (
        "daughters=3" in tab.page.evaluate("vitalRates.address.link()") and "daughters=" not in tab.page.url
    )
    tab.page.evaluate("delete history.replaceState, delete history.pushState")
    tab.page.wait_for_function("location.search.includes('daughters=3')")

    writes = tab.page.evaluate("""async () => {
      const [{ show }, write] = [await import("/assets/js/modules/address.mjs"), history.replaceState];
      let writes = 0;
      history.replaceState = (...given) => (writes++, write.apply(history, given));
      for (let n = 1; n <= 300; n++) show({ n: String(n) }, { id: null, marks: {} }, false);
      return writes;
    }""")
    assert writes <= 60
    tab.page.wait_for_function("location.search === '?n=300'")


def test_a_browser_that_stores_nothing_says_so_and_still_works(tab):
    tab.page.add_init_script("indexedDB.open = () => { throw new DOMException('No', 'SecurityError'); }")
    tab.open(LINK).type("daughters", "1").choose("study", "viper")
    assert "not keeping your work" in tab.text("#storage")
    assert tab.choose("study", "Yours: Mésange").lambda_ == "1.100"
