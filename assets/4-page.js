/* The page's state: the last one that the server accepted, and the edits made since. */
(() => {
  const app = window.vitalRates;
  const { Gate, regions, address } = app;
  let good = {};
  let edits = {};
  let sources = {}; // by key, the kind of control that made the edit
  let dragging = false;

  const edited = (state, changes) =>
    Object.fromEntries(Object.entries({ ...state, ...changes }).filter(([, value]) => value !== null));

  const announce = (name) => document.dispatchEvent(new Event(`vr:${name}`));
  const request = () => ({ good, edits: { ...edits } });

  function accept(reply, asked) {
    if (asked.good !== good) return; // the state has moved on
    const opened = !Object.keys(good).length;
    good = edited(edited(good, asked.edits), reply.changes);
    for (const [key, value] of Object.entries(asked.edits)) if (edits[key] === value) delete edits[key];
    const inUse = ({ key, kind }) => key in edits && sources[key] === kind;
    regions.show({ ...reply.regions, ...reply.messages }, inUse);
    if ("view" in asked.edits) document.getElementById("view").scrollTo(0, 0);
    address.show(good, opened, !gate.wanted && !dragging);
    document.body.dataset.job = reply.waiting ? "running" : "none";
    if (!gate.wanted) document.dispatchEvent(new CustomEvent("vr:rest", { detail: reply }));
  }

  const gate = new Gate("page", request, accept, () => {
    document.body.dataset.state = gate.lost ? "lost" : gate.busy ? "stale" : "ready";
    const message = gate.lost ? "The connection is lost. Your settings are kept; trying again…" : "";
    const place = document.getElementById("connection");
    if (place.textContent !== message) place.textContent = message;
  });

  function edit(changes, kind = "button") {
    for (const [key, value] of Object.entries(changes)) {
      edits[key] = value;
      sources[key] = kind;
    }
    announce("edit");
    gate.ask();
  }

  function open() {
    [good, edits, sources] = [{}, {}, {}];
    edit(address.read());
  }

  function asText(value) {
    if (typeof value === "number") return String(Number(value.toPrecision(12)));
    return Array.isArray(value) ? value.join(",") : (value ?? "");
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-edits]");
    if (button) edit(JSON.parse(button.dataset.edits));
  });
  document.addEventListener("pointerdown", () => (dragging = true), true);
  for (const end of ["pointerup", "pointercancel"]) {
    document.addEventListener(end, () => (dragging = false), true);
  }
  window.addEventListener("popstate", open);

  app.page = { request, accept, edit };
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
