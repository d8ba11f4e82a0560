"""What is typed arrives in the order it was typed."""

HOLD_TIMERS = """() => {
  const real = window.setTimeout;
  window.held = [];
  window.setTimeout = (work, wait, ...rest) => (wait ? real(work, wait, ...rest) : window.held.push(work));
}"""


def test_digits_keep_their_order_when_a_busy_page_runs_its_timers_late(tab):
    page = tab.open("study=indigo&view=plan").finish().page
    field = tab.field("plan.yearly_budget")
    field.fill("")
    page.evaluate(HOLD_TIMERS)
    field.press("1")
    late = page.evaluate_handle("window.held.splice(0)")
    field.press("5")
    late.evaluate("timers => timers.forEach((work) => work())")
    page.keyboard.type("0")
    assert field.input_value() == "150"
    page.keyboard.press("Home")
    page.keyboard.type("23", delay=60)
    assert field.input_value() == "23150"
