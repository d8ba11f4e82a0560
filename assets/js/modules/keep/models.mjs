/* Which kept model the page is showing, and keeping its changes.
 *
 * Opening writes nothing. A change writes only the parts that it touched, and only if the browser still holds them as
 * this tab last saw them. Otherwise they came from a link or another tab has moved on, and the change becomes a copy. */
import * as database from "./database.mjs";
import { freeName, isListed, newId } from "./database.mjs";
import { KEYS, SCENARIO, digestAt, isPrivate, isRecords, markOf, only } from "./keys.mjs";
import { partFrom, partOf, partsIn, viewOf, withPart } from "./keys.mjs";

/**
 * @typedef {import("./database.mjs").Kept} Kept
 * @typedef {import("./database.mjs").Shelf} Shelf
 * @typedef {{ id: string | null, marks: State }} Bookmark in a history entry: a model, and the mark of each stored part
 *
 * @typedef {object} Visit One stay of this tab on one model. Its tables hold private values by id.
 * @property {string | null} id null for a link's model that has not been changed
 * @property {State} stored what the browser held when this tab last read or wrote each part
 * @property {State} base the parts of `stored` that the page was given
 * @property {State | null} seen the page's state at its last reply; null before the first
 * @property {string[]} unsaved parts to keep at the first reply
 * @property {string} [name] for a model that is yet to be kept
 * @property {string} [from]
 * @property {State} [first] the page's state at its first reply
 * @property {boolean} [linked] whether it began from a link, and not from a history entry
 * @property {boolean} [retraced] whether the next change is the Back button's
 */

/** @param {string | null} id @param {Partial<Visit>} [more] @returns {Visit} */
export const visitTo = (id, more) => ({ id, stored: {}, base: {}, seen: null, unsaved: [], ...more });

export let visit = visitTo(null);
/** The name in the open model's file. */
export let title = "";
/** `shelf`: the list has changed. `copied`: a change became a copy. `gone`: another tab removed these values. */
export const events = new EventTarget();
const otherTabs = new BroadcastChannel("vitalrates");
let queue = Promise.resolve();
let askedToPersist = false;

/** @param {string} name @param {unknown} [detail] */
const tell = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));

/** @param {Visit} next */
export const begin = (next) => void (visit = next);
export const listed = () =>
  [...database.shelf.values()].filter(({ id }) => isListed(id)).sort((a, b) => b.used - a.used);
export const present = () => database.shelf.get(visit.id ?? "");

/** @returns {Bookmark} */
export const bookmark = () => ({
  id: visit.id,
  marks: Object.fromEntries(partsIn(visit.stored).map((part) => [part, markOf(visit.stored, part)])),
});

/** Runs `work` after all that was asked for before it. @template T @param {() => Promise<T>} work */
function inTurn(work) {
  const done = queue.then(work);
  queue = done.then(() => void tell("shelf"), console.error);
  return done;
}

export const refresh = () => inTurn(() => database.change(() => {}));

/** `database.change`, for a change that the other tabs should hear of.
 * @template T @param {(models: Shelf) => T} work @param {State} [texts] @param {string[]} [gone] */
async function write(work, texts, gone = []) {
  const outcome = await database.change(work, texts);
  otherTabs.postMessage(gone);
  if (!askedToPersist) navigator.storage?.persist?.().catch(() => {});
  askedToPersist = true;
  return outcome;
}

/** What is kept of `state`, with private values by id; and those values. @param {State} state */
function split(state) {
  const [table, texts] = [only(state, partOf), /** @type {State} */ ({})];
  for (const key of Object.keys(table).filter(isPrivate)) {
    table[key] = `kept:${digestAt(key, state[key])}`;
    texts[table[key]] = state[key];
  }
  return { table, texts };
}

/** @param {State} table @returns {Promise<State>} with each private value in place of its id */
export async function filled(table) {
  const state = only(table, (key) => !isPrivate(key));
  for (const key of Object.keys(table).filter(isPrivate)) {
    const text = await database.valueAt(table[key]);
    if (text !== undefined) state[key] = text;
  }
  return state;
}

/**
 * The model that an address stands for, and its state with the work that is kept for it.
 * @param {State} link
 * @param {Bookmark} [from] on a reload or Back. What has been stored since is newer than the address.
 */
export async function arrive(link, from) {
  await refresh();
  const kept = database.shelf.get(from?.id ?? "");
  const twins = listed().filter(({ state }) => "model" in link && state.model === link.model);
  const twin = twins.find(({ state }) => markOf(state, SCENARIO) === markOf(link, SCENARIO)) ?? twins[0];
  const id = kept?.id ?? ("model" in link ? (twin?.id ?? null) : `study:${link.study ?? KEYS.studies[0]}`);
  const stored = database.shelf.get(id ?? "")?.state ?? {};
  // A link to a view that has since been merged is turned into the keys of another, which must be free for it.
  const views = [link.view, ...Object.keys(only(link, (key) => !partOf(key))).map(viewOf)];
  const older = views.some((view) => view && !KEYS.views.includes(view));
  const next = visitTo(id, { stored, linked: !from, unsaved: partsIn(link).filter(isPrivate) });
  let state = link;
  for (const part of partsIn(stored, link)) {
    const newer = kept && isStored(part, id) && (from?.marks[part] ?? "") !== markOf(stored, part);
    const lacking = part === SCENARIO ? kept && link.model === "too-large" : !markOf(link, part);
    if (!newer && !(lacking && (isPrivate(part) || !older))) continue;
    state = withPart(state, part, await filled(partFrom(stored, part)));
    next.base = withPart(next.base, part, stored);
  }
  return { next, state };
}

/** A kept model as it is now. @param {string} id */
export async function reopen(id) {
  await refresh();
  const stored = database.shelf.get(id)?.state;
  return stored && { next: visitTo(id, { stored, base: stored }), state: await filled(stored) };
}

/** A built-in study always opens at its published rates. @param {string} part @param {string | null} id */
const isStored = (part, id) => part !== SCENARIO || isListed(id);

/**
 * Takes note of a state that the server accepted. `visit.id` is right on return, unless the change becomes a copy.
 * @param {State} state
 * @param {{ title: string, revised: boolean }} reply
 * @param {string} view in which the edit was made
 */
export function accepted(state, reply, view) {
  const { table, texts } = split(state);
  title = reply.title;
  const study = "study" in state ? `study:${state.study}` : null;
  if (!visit.seen) {
    // If the server refused the model, this is a study in its place, and none of the work is the study's.
    const meant = isListed(visit.id) ? (visit.stored.study ?? (visit.name && state.study)) : visit.id?.slice(6);
    if (study && meant !== state.study) visit = visitTo(study, { stored: database.shelf.get(study)?.state ?? {} });
    if (!study && !isListed(visit.id)) visit = visitTo(null); // the link named no model, but made one
    visit.first = table;
    visit.seen = only(table, (key) => !visit.unsaved.includes(partOf(key)));
  } else if (visit.seen.model !== table.model && !visit.retraced && !(reply.revised && visit.seen.model)) {
    made(table, view);
  }
  const [at, before, retraced] = [visit, visit.seen ?? {}, visit.retraced];
  Object.assign(at, { seen: table, retraced: false });
  const parts = partsIn(before, table).filter((p) => isStored(p, at.id) && markOf(before, p) !== markOf(table, p));
  if (!parts.length || (retraced && !at.id)) return;
  at.id ??= newId();
  const gone = Object.keys(before).filter((key) => isRecords(key) && !state[key]);
  const edit = { before, table, texts, parts, title, gone: gone.map((key) => before[key]), retraced };
  inTurn(() => save(at, edit));
}

/** A model that was imported, built or copied is a new one, whatever its name. @param {State} table @param {string} view */
function made(table, view) {
  const [left, part] = [visit, `${view}.`];
  /** @param {Kept} kept */
  const same = ({ state }) => partsIn(state, table).every((p) => markOf(state, p) === markOf(table, p));
  const twin = listed().find(same);
  visit = twin
    ? visitTo(twin.id, { stored: twin.state, seen: table, first: table })
    : visitTo(null, { seen: {}, first: table, from: isListed(left.id) ? undefined : (left.id ?? undefined) });
  // The form that made it is its own. The model that was open gets back the form that it came with.
  const [first, last] = [left.first ?? {}, markOf(left.seen ?? {}, part)];
  if (!isListed(left.id) || !markOf(first, part) || markOf(first, part) === last) return;
  inTurn(() =>
    write((models) => {
      const kept = models.get(left.id ?? "");
      if (kept && markOf(kept.state, part) === last)
        models.set(kept.id, { ...kept, state: withPart(kept.state, part, first) });
    }),
  );
}

/** @param {State} table @param {string[]} ids */
const without = (table, ids) => only(table, (key, id) => !(isRecords(key) && ids.includes(id)));

/** @param {Shelf} models @param {string[]} ids @param {(kept: Kept) => boolean} [from] */
function strip(models, ids, from = () => true) {
  for (const kept of [...models.values()].filter(from)) {
    const state = without(kept.state, ids);
    if (Object.keys(state).length < Object.keys(kept.state).length) models.set(kept.id, { ...kept, state });
  }
}

/**
 * @param {Visit} at
 * @param {{ before: State, table: State, texts: State, parts: string[], title: string, gone: string[], retraced?: boolean }} edit
 */
async function save(at, { before, table, texts, parts, title, gone, retraced }) {
  const [id, spare] = [/** @type {string} */ (at.id), newId()];
  const known = [before, at.base, table].map((one) => without(one, gone));
  const saved = await write(
    (models) => {
      strip(models, gone);
      const old = models.get(id);
      /** @param {string} part */
      const clashes = (part) =>
        !["", ...known.map((one) => markOf(one, part))].includes(markOf(old?.state ?? {}, part));
      const copied = parts.some(clashes);
      if (retraced && (copied || !old)) return null;
      /** @type {Kept} */
      let kept;
      if (copied || (!old && isListed(id))) {
        const name = freeName(models, copied ? `${old?.name} (copy)` : (at.name ?? title));
        kept = { id: copied ? spare : id, name, title, state: table, used: Date.now(), from: at.from };
      } else {
        const state = parts.reduce((sum, part) => withPart(sum, part, table), old?.state ?? {});
        const renamed = !old || (parts.includes(SCENARIO) && old.title !== title);
        const names = renamed ? { name: isListed(id) ? freeName(models, title, id) : title, title } : old;
        kept = { ...old, id, name: names.name, title: names.title, state, used: Date.now() };
      }
      if (Object.keys(kept.state).length) models.set(kept.id, kept);
      else models.delete(kept.id);
      return { kept, original: copied && old };
    },
    texts,
    gone,
  );
  if (!saved) return;
  at.id = saved.kept.id;
  for (const part of saved.original ? partsIn(at.stored, table) : parts) {
    at.stored = withPart(at.stored, part, table);
    at.base = withPart(at.base, part, {});
  }
  if (saved.original && at === visit) tell("copied", { copy: saved.kept.name, original: saved.original.name });
}

/** @param {string} id @param {string} name */
export const relabel = (id, name) =>
  inTurn(() =>
    write((models) => {
      const kept = models.get(id);
      if (kept) models.set(id, { ...kept, name: freeName(models, name, id) });
    }),
  );

/** Deletes a model, and gives the way to put it back, which is held only in this tab's memory. @param {string} id */
export function remove(id) {
  return inTurn(async () => {
    await database.change(() => {});
    const [kept, held] = [database.shelf.get(id), database.heldBy(database.shelf)];
    if (!kept) return null;
    const { table, texts } = split(await filled(kept.state));
    await database.change((models) => {
      models.delete(id);
      strip(models, Object.values(only(kept.state, isRecords)), (other) => other.id === kept.from);
    });
    const left = database.heldBy(database.shelf);
    otherTabs.postMessage([...held].filter((value) => !left.has(value)));
    /** @param {Shelf} models */
    const restore = (models) => {
      // Work done on a study since then stays, and what comes back is a copy beside it.
      const back = { ...kept, state: table };
      if (models.has(id)) Object.assign(back, { id: newId(), state: { ...sourceOf(id), ...table } });
      if (isListed(back.id)) back.name = freeName(models, kept.name);
      models.set(back.id, back);
      return back.id;
    };
    return () => inTurn(() => write(restore, texts));
  });
}

/** @param {string} id @returns {State} the key that opens a built-in study, if `id` is one's */
export const sourceOf = (id) => (isListed(id) ? {} : { study: id.slice("study:".length) });

/** @param {MessageEvent<string[]>} message */
otherTabs.onmessage = ({ data: gone }) => {
  const keys = Object.keys(only(visit.seen ?? {}, (key, id) => isRecords(key) && gone.includes(id)));
  visit.seen &&= without(visit.seen, gone);
  visit.base = without(visit.base, gone);
  if (keys.length) tell("gone", keys);
  refresh();
};
