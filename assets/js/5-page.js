/* The page's state: the last one that the server accepted, and the edits made since. */
(() => {
  const app = window.vitalRates;
  const { Gate, regions, address, stash } = app;
  const OWN = "own:"; // in the picker, the start of the name of one of the user's own models
  const PLAN = "plan.form"; // as in components/plans/form.py
  const plans = {}; // by study, so that a look at another species costs no work
  const READING_TIME = 5000; // milliseconds
  let refusal = null; // the message in sight: the keys that caused it, and until when it stays
  let clearing = null;
  let shelf = [];
  let version = 0; // of `good`
  let good = {};
  let edits = {};
  let sources = {}; // by key, the kind of control that made the edit
  let dragging = false;

  const edited = (state, changes) =>
    Object.fromEntries(Object.entries({ ...state, ...changes }).filter(([, value]) => value !== null));

  const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`vr:${name}`, { detail }));

  /** A private key, such as uploaded records, goes to the server only for its own view. */
  function request(view = edits.view ?? good.view) {
    const sent = Object.entries(good).filter(([key]) => !address.isPrivate(key) || key.startsWith(`${view}.`));
    return { version, good: Object.fromEntries(sent), edits: { ...edits }, shelf: shelf.map(({ name }) => name) };
  }

  function shelve({ name, keys }) {
    const model = { name, state: Object.fromEntries(keys.map((key) => [key, good[key]])) };
    if (JSON.stringify(model.state) !== JSON.stringify(shelf[0]?.state)) stash.keepModel(model);
    shelf = [model, ...shelf.filter((other) => other.name !== name)];
  }

  /** A message stays long enough to be read, unless what caused it is edited again.
   * Otherwise the click that ends a bad entry would also wipe its message. */
  function showProblems(problems, keys) {
    clearTimeout(clearing);
    const any = problems.props.children.length > 0;
    const left = !any && refusal && !keys.some((key) => refusal.keys.includes(key)) ? refusal.until - Date.now() : 0;
    if (left > 0) return void (clearing = setTimeout(showProblems, left, problems, keys));
    refusal = any ? { keys, until: Date.now() + READING_TIME } : null;
    regions.show({ problems }, () => true);
  }

  function accept(reply, asked) {
    if (asked.version !== version) return; // the state has moved on
    version += 1;
    const opened = !Object.keys(good).length;
    good = edited(edited(good, asked.edits), reply.changes);
    for (const [key, value] of Object.entries(asked.edits)) if (edits[key] === value) delete edits[key];
    const inUse = ({ key, kind }) => key in edits && sources[key] === kind;
    const { problems, ...others } = reply.uncached;
    announce("showing", reply);
    regions.show({ ...reply.regions, ...others }, inUse);
    if (problems) showProblems(problems, Object.keys(asked.edits));
    if ("view" in asked.edits) document.getElementById("view").scrollTo(0, 0);
    address.show(good, opened, !gate.wanted && !dragging);
    document.body.dataset.job = reply.waiting ? "running" : "none";
    document.documentElement.classList.toggle("projector", good.projector === "1");
    if (reply.own) shelve(reply.own);
    else plans[good.study] = good[PLAN];
    announce("reply", reply);
    if (!gate.wanted) announce("rest", reply);
  }

  const gate = new Gate("page", request, accept, () => {
    document.body.dataset.state = gate.lost ? "lost" : gate.busy ? "stale" : "ready";
    const message = gate.lost ? "The connection is lost. Your settings are kept; trying again…" : "";
    const place = document.getElementById("connection");
    if (place.textContent !== message) place.textContent = message;
  });

  function edit(changes, kind = "button") {
    if (changes.study?.startsWith(OWN)) {
      const picked = shelf.find(({ name }) => OWN + name === changes.study);
      changes = picked ? { [PLAN]: null, ...picked.state } : {};
    } else if (kind === "choice" && plans[changes.study]) changes = { ...changes, [PLAN]: plans[changes.study] };
    for (const [key, value] of Object.entries(changes)) {
      edits[key] = value;
      sources[key] = kind;
    }
    announce("edit");
    gate.ask();
  }

  async function open() {
    const [state, models] = await Promise.all([address.read(), stash.models()]);
    [good, edits, sources, shelf, refusal] = [{}, {}, {}, models, null];
    version += 1;
    edit(state);
  }

  function asText(value) {
    if (typeof value === "number") return String(Number(value.toPrecision(12)));
    return Array.isArray(value) ? value.join(",") : (value ?? "");
  }

  /** Dash reports a field some time after it loses the cursor, which can be after a button's click.
   * So what is being typed is sent as the press begins, and the button acts on it. */
  function sendTyped({ target }) {
    const field = document.activeElement;
    if (!target.closest("[data-edits]") || !field?.matches("input[id^='{']")) return;
    const id = JSON.parse(field.id);
    if (id.kind === "field" && regions.isEdit(id, field.value)) edit({ [id.key]: field.value }, id.kind);
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-edits]");
    if (button) edit(JSON.parse(button.dataset.edits));
  });
  document.addEventListener("pointerdown", () => (dragging = true), true);
  document.addEventListener("pointerdown", sendTyped, true);
  for (const end of ["pointerup", "pointercancel"]) {
    document.addEventListener(end, () => (dragging = false), true);
  }
  window.addEventListener("popstate", open);

  app.page = { request, accept, edit, pending: (key) => edits[key] };
  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.vitalRates = {
    pageReply: (text) => void (text ? gate.reply(text) : setTimeout(open)),
    controlsChanged() {
      for (const { id, value } of window.dash_clientside.callback_context.inputs_list[0]) {
        if (regions.isEdit(id, value)) edit({ [id.key]: asText(value) }, id.kind);
      }
    },
    /** A figure's id names the keys that a click on it sets. */
    figureClicked() {
      const { triggered, triggered_id: id } = window.dash_clientside.callback_context;
      const point = triggered[0]?.value?.points?.[0];
      if (!point) return;
      const [x, y] = id.sets.split(" ");
      const rounded = (value) => asText(Number(value.toPrecision(3)));
      edit({ [x]: rounded(point.x), ...(y && { [y]: rounded(point.y) }) });
      window.dash_clientside.set_props(id, { clickData: null });
    },
  };
})();
