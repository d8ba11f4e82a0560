/* The page's state: the last one that the server accepted, and the edits made since. */
import * as address from "./address.mjs";
import { sweep } from "./keep/database.mjs";
import { edited, isPrivate, isWork, only, partOf, roams } from "./keep/keys.mjs";
import * as models from "./keep/models.mjs";
import { OWN, withModels } from "./keep/picker.mjs";
import { Gate } from "./server/gate.mjs";

/** @typedef {{ next: import("./keep/models.mjs").Visit, state: Edits }} Destination */

const app = window.vitalRates;
const { regions } = app;
const READING_TIME = 5000; // milliseconds

/** @type {{ keys: string[], until: number } | null} the message in sight: the keys that caused it, and its time */
let refusal = null;
let clearing = 0;
let version = 0; // of `good`
/** @type {State} */
let good = {};
/** @type {Edits} */
let edits = {};
/** @type {State} by key, the kind of control that made the edit */
let sources = {};
/** @type {boolean | undefined} whether the next reply is a step in the history, where that is known */
let step;
let opening = 0; // how many models are being fetched from the browser's database
/** @type {Tree | null} as the server sent it */
let picker = null;

export const state = () => good;

/** @param {string} name @param {unknown} [detail] */
const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`vr:${name}`, { detail }));
/** @param {{ key: string, kind: string }} id */
const inUse = ({ key, kind }) => key in edits && sources[key] === kind;

/** A private key, such as uploaded records, goes to the server only for its own view. @param {string | null} [view] */
function request(view = edits.view ?? good.view) {
  return { version, good: only(good, (key) => !isPrivate(key) || key.startsWith(`${view}.`)), edits: { ...edits } };
}

/**
 * A message stays long enough to be read, unless what caused it is edited again.
 * Otherwise the click that ends a bad entry would also wipe its message.
 * @param {Tree} problems @param {string[]} keys
 */
function showProblems(problems, keys) {
  clearTimeout(clearing);
  const any = Boolean(problems.props.children?.length);
  const left = !any && refusal && !keys.some((key) => refusal?.keys.includes(key)) ? refusal.until - Date.now() : 0;
  if (left > 0) return void (clearing = setTimeout(showProblems, left, problems, keys));
  refusal = any ? { keys, until: Date.now() + READING_TIME } : null;
  regions.show({ problems }, () => true);
}

/** @param {Reply} reply @param {{ version: number, edits: Edits }} asked */
function accept(reply, asked) {
  if (asked.version !== version) return; // the state has moved on
  version += 1;
  const view = good.view;
  good = edited(edited(good, asked.edits), reply.changes);
  for (const [key, value] of Object.entries(asked.edits)) if (edits[key] === value) delete edits[key];
  models.accepted(good, reply, view);
  picker = reply.uncached.picker;
  announce("showing", reply);
  regions.show({ ...reply.regions, picker: withModels(picker) }, inUse);
  if (reply.uncached.problems) showProblems(reply.uncached.problems, Object.keys(asked.edits));
  if ("view" in asked.edits || good.view !== view) document.getElementById("view")?.scrollTo(0, 0);
  address.show(good, models.bookmark(), step);
  step = undefined;
  document.body.dataset.job = reply.waiting ? "running" : "none";
  document.documentElement.classList.toggle("projector", good.projector === "1");
  announce("reply", reply);
  if (!gate.wanted) announce("rest", reply);
}

function showState() {
  document.body.dataset.state = gate.lost ? "lost" : gate.busy || opening ? "stale" : "ready";
  const { message } = gate;
  const place = document.getElementById("connection");
  if (place && place.textContent !== message) place.textContent = message;
}

const gate = new Gate("page", request, accept, showState);

/** Resolves once every edit so far has its reply. */
export async function rested() {
  while (gate.busy) await new Promise((resolve) => document.addEventListener("vr:rest", resolve, { once: true }));
}

/** @param {Edits} changes @param {string} [kind] of the control */
export function edit(changes, kind = "button") {
  const { study } = changes;
  if (study?.startsWith(OWN)) return void open(() => models.reopen(study.slice(OWN.length)));
  if (study && models.visit.id !== `study:${study}`) {
    return void open(async () => {
      const { next, state } = await models.arrive(edited({}, changes));
      return { next, state: { ...changes, ...state } };
    });
  }
  send(changes, kind);
}

/** @param {Edits} changes @param {string} kind */
function send(changes, kind) {
  for (const [key, value] of Object.entries(changes)) {
    edits[key] = value;
    sources[key] = kind;
  }
  announce("edit");
  gate.ask();
}

/** @param {State} carried @param {Destination} destination @param {boolean} isStep */
function replace(carried, { next, state }, isStep) {
  models.begin(next);
  // As accepted values, records and fits travel only when their view is open.
  const held = only(state, (key) => isPrivate(key) && isWork(key));
  [good, edits, sources, refusal, step] = [edited(carried, held), {}, {}, null, isStep];
  version += 1;
  send(
    only(state, (key) => !(key in held)),
    "button",
  );
}

/** @param {() => Promise<unknown>} work during which the page is marked as out of date */
export async function busy(work) {
  opening += 1;
  showState();
  try {
    await work();
  } finally {
    opening -= 1;
    showPicker();
    showState();
  }
}

/**
 * Puts another model on the page, with its own work. The view, a lesson and the pins stay.
 * @param {() => Promise<Destination | undefined>} find
 * @param {(key: string) => boolean} [stays]
 */
export const open = (find, stays = roams) =>
  busy(async () => {
    await rested();
    const [left, destination] = [{ state: good, title: models.present()?.name ?? models.title }, await find()];
    if (!destination) return;
    const meanwhile = only(edits, stays);
    replace(only(good, stays), { ...destination, state: { ...destination.state, ...meanwhile } }, true);
    await rested();
    announce("opened", left);
  });

/** @param {boolean} first whether the page has just loaded, or else Back or Forward was pressed */
const openAddress = (first) =>
  busy(async () => {
    version += 1; // a reply on its way is for the entry that was left
    const { state, bookmark } = await address.read(first);
    const carried = only(good, (key) => isPrivate(key) && !partOf(key));
    const { visit } = models;
    if (!first && visit.seen && bookmark?.id && bookmark.id === visit.id && state.model !== "too-large") {
      // Back within one model undoes a change to it, and leaves its plan, form and fits as they are now.
      const work = only(good, isWork);
      const next = Object.assign(visit, { retraced: true });
      return replace(carried, { next, state: { ...only(state, (key) => !isWork(key)), ...work } }, false);
    }
    replace(carried, await models.arrive(state, bookmark), false);
    if (first) sweep();
  });

function showPicker() {
  if (picker && models.visit.seen && !opening) regions.show({ picker: withModels(picker) }, inUse);
}

models.events.addEventListener("shelf", showPicker);
models.events.addEventListener("copied", () => address.show(good, models.bookmark(), false));
models.events.addEventListener("gone", (event) => {
  /** @type {string[]} */
  const keys = /** @type {CustomEvent} */ (event).detail;
  edit(Object.fromEntries(keys.map((key) => [key, null])));
});

/** @param {unknown} value */
function asText(value) {
  if (typeof value === "number") return String(Number(value.toPrecision(12)));
  return Array.isArray(value) ? value.join(",") : String(value ?? "");
}

/** @param {Event} event @returns {HTMLElement | null} */
const pressed = ({ target }) => (target instanceof Element ? target.closest("[data-edits]") : null);

/**
 * Dash reports a field some time after it loses the cursor, which can be after a button's click.
 * So what is being typed is sent as the press begins, and the button acts on it.
 * @param {Event} event
 */
function sendTyped(event) {
  const field = document.activeElement;
  if (!pressed(event) || !(field instanceof HTMLInputElement) || !field.id.startsWith("{")) return;
  const id = JSON.parse(field.id);
  if (id.kind === "field" && regions.isEdit(id, field.value)) edit({ [id.key]: field.value }, id.kind);
}

document.addEventListener("click", (event) => {
  const changes = pressed(event)?.dataset.edits;
  if (changes) edit(JSON.parse(changes));
});
document.addEventListener("pointerdown", sendTyped, true);
window.addEventListener("popstate", () => openAddress(false));

Object.assign(app.page, {
  request,
  accept,
  edit,
  pending: (/** @type {string} */ key) => edits[key],
  names: () => models.listed().map(({ name }) => name),
});
app.address = { isPrivate, link: address.link };

Object.assign(window.dash_clientside.vitalRates, {
  shellDrawn: () => void setTimeout(openAddress, 0, true),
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
    const rounded = (/** @type {number} */ value) => asText(Number(value.toPrecision(3)));
    edit({ [x]: rounded(point.x), ...(y && { [y]: rounded(point.y) }) });
    window.dash_clientside.set_props(id, { clickData: null });
  },
});
