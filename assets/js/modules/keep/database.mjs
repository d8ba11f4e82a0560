/* The browser's own database. docs/architecture.md describes what it holds.
 * Its version stays 1, since a tab of an earlier release that is still open would block an upgrade. */
import { isPrivate } from "./keys.mjs";

/**
 * @typedef {object} Kept A model, or the work done on a built-in study.
 * @property {string} id
 * @property {string} name in the species list, where no other has it
 * @property {string} title the name in the model's own file
 * @property {State} state in which a private key holds the id of its value
 * @property {number} used
 * @property {string} [from] the study whose records it was made from
 *
 * @typedef {Map<string, Kept>} Shelf
 * @typedef {{ text?: string, same?: string, used?: number, owner?: string | null }} Value
 */

const KEPT_DAYS = 60; // for a value that only a tab's history names
const FORMAT = 2;
/** Format 1 named each value by the time at which it was stored. */
const earlierValues = () => IDBKeyRange.bound("0", ":");
const tabValues = () => IDBKeyRange.bound("tab:", "tab;");

/** @type {Shelf} as last read, and all there is if the browser refuses to store */
export let shelf = new Map();
/** @type {Map<string, string>} the values that the browser refused */
const unstored = new Map();
let refused = false;

export const newId = () => [...crypto.getRandomValues(new Uint32Array(3))].map((n) => n.toString(36)).join("");

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** @type {Promise<IDBDatabase> | null} */
let connection = null;

function connect() {
  const request = indexedDB.open("vitalrates", 1);
  request.onupgradeneeded = () => ["values", "models"].forEach((name) => request.result.createObjectStore(name));
  return result(request).then((database) => {
    database.onclose = database.onversionchange = () => {
      database.close();
      connection = null;
    };
    return database;
  });
}

/**
 * One transaction. Says whether it was made: a browser may refuse when it is full or private.
 * @param {(models: IDBObjectStore, values: IDBObjectStore) => unknown} work
 */
async function transact(work) {
  try {
    const transaction = (await (connection ??= connect())).transaction(["models", "values"], "readwrite");
    const done = new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: reject }));
    await Promise.all([
      done,
      (async () => work(transaction.objectStore("models"), transaction.objectStore("values")))(),
    ]);
    return true;
  } catch {
    const place = document.getElementById("storage");
    if (place) place.textContent = "This browser is not keeping your work. Save a project file, under My work.";
    return false;
  }
}

/** @param {IDBObjectStore} store @param {IDBKeyRange | null} range @param {(cursor: IDBCursorWithValue) => unknown} visit */
function each(store, range, visit) {
  return new Promise((resolve, reject) => {
    const request = store.openCursor(range);
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      if (!request.result) return resolve(null);
      visit(request.result);
      request.result.continue();
    };
  });
}

/** Earlier copies of the text come to point at this one, so that removing it removes all.
 * @param {IDBObjectStore} values @param {string} id @param {Value} value */
function put(values, id, value) {
  values.put(value, id);
  return each(values, earlierValues(), (cursor) => {
    if (cursor.value.text === value.text) cursor.update({ same: id, used: cursor.value.used });
  });
}

/** Format 1 kept each model under its name. @param {IDBObjectStore} models @returns {Promise<Shelf>} */
async function read(models) {
  /** @type {Shelf} */
  const found = new Map();
  /** @type {Kept[]} */
  const earlier = [];
  await each(models, null, (cursor) => {
    if (cursor.value?.id) found.set(cursor.value.id, cursor.value);
    else if (cursor.value?.state) earlier.push(cursor.value) && cursor.delete();
  });
  for (const { name, state, used } of earlier) {
    const kept = { id: newId(), name: freeName(found, name), title: name, state, used };
    found.set(kept.id, kept);
    models.put({ ...kept, format: FORMAT }, kept.id);
  }
  return found;
}

/** @param {Shelf} models @returns {Set<string>} the ids of the values that they hold */
export const heldBy = (models) =>
  new Set(
    [...models.values()].flatMap(({ state }) =>
      Object.keys(state)
        .filter(isPrivate)
        .map((key) => state[key]),
    ),
  );

/** `name`, or else `name 2` and so on. @param {Shelf} models @param {string} name @param {string | null} [own] whose name is free */
export function freeName(models, name, own) {
  const taken = new Set([...models.values()].filter(({ id }) => id !== own && isListed(id)).map((kept) => kept.name));
  let free = name;
  for (let n = 2; taken.has(free); n++) free = `${name} ${n}`;
  return free;
}

/** A built-in study's work is kept under `study:NAME`, and is not in the list of the user's models. @param {string | null} id */
export const isListed = (id) => !id?.startsWith("study:");

/**
 * Changes the shelf as it is stored at this moment, with no other tab in between. A value is stored once, however many
 * models hold it, and goes when the last lets go.
 * @template T
 * @param {(models: Shelf) => T} work replaces the models that it changes. It runs again if the browser refuses
 * @param {State} [texts] by id, the values that it may come to hold
 * @returns {Promise<T>}
 */
export async function change(work, texts = {}) {
  /** @param {Shelf} before */
  function planned(before) {
    const after = new Map(before);
    const outcome = work(after);
    const [was, is] = [heldBy(before), heldBy(after)];
    return {
      after,
      outcome,
      written: [...after.values()].filter((kept) => kept !== before.get(kept.id)),
      deleted: [...before.keys()].filter((id) => !after.has(id)),
      added: [...is].filter((id) => !was.has(id) && id in texts),
      dropped: [...was].filter((id) => !is.has(id)),
    };
  }
  /** @param {ReturnType<typeof planned>} plan @param {IDBObjectStore} models @param {IDBObjectStore} values */
  async function erase({ deleted, dropped }, models, values) {
    deleted.forEach((id) => models.delete(id));
    dropped.forEach((id) => values.delete(id));
    if (deleted.length) await each(values, tabValues(), (at) => deleted.includes(at.value.owner) && at.delete());
  }

  let plan = /** @type {ReturnType<typeof planned> | null} */ (null);
  refused ||= !(await transact(async (models, values) => {
    plan = planned(await read(models));
    await erase(plan, models, values);
    for (const id of plan.added) await put(values, id, { text: texts[id] });
    for (const kept of plan.written) models.put({ ...kept, format: FORMAT }, kept.id);
  }));
  if (refused || !plan) {
    // The tab goes on from its own memory. What is removed must still leave the disk.
    const unsaved = (plan = planned(shelf));
    unsaved.added.forEach((id) => unstored.set(id, texts[id]));
    unsaved.dropped.forEach((id) => unstored.delete(id));
    await transact((models, values) => erase(unsaved, models, values));
  }
  shelf = plan.after;
  return plan.outcome;
}

/** @param {string} id @returns {Promise<string | undefined>} */
export async function valueAt(id) {
  let text = unstored.get(id);
  await transact(async (_, values) => {
    /** @type {Value | undefined} */
    const value = await result(values.get(id));
    text ??= value?.same ? (await result(values.get(value.same)))?.text : value?.text;
  });
  return text;
}

/** Keeps a value for a tab's history. It goes with the model `owner`. @param {string} id @param {string} text @param {string | null} owner */
export const stash = (id, text, owner) => transact((_, values) => put(values, id, { text, owner, used: Date.now() }));

/** @param {string} id */
export const unstash = (id) => transact((_, values) => values.delete(id));

export const sweep = () =>
  transact(async (_, values) => {
    for (const range of [earlierValues(), tabValues()])
      await each(values, range, (cursor) => Date.now() - cursor.value.used > KEPT_DAYS * 864e5 && cursor.delete());
  });
