/* The page's state in its address, so that a reload or a pasted link restores it.
 * Long values go after the #, which servers never see and so never refuse. Those that would make the link too long,
 * and private values that no model keeps, go in the database; the tab's history entry names them. */
import { stash, unstash, valueAt } from "./keep/database.mjs";
import { digestAt, isPrivate, only, partOf } from "./keep/keys.mjs";

/** @typedef {import("./keep/models.mjs").Bookmark} Bookmark */

const PLACES = ["study", "model", "population", "view"]; // a change in these is a step in the history
const LONGEST_LINK = 8000; // as in components/links.py
const LONGEST_QUERY_VALUE = 150;
// Safari refuses more than 100 writes in 30 s. After a burst of 60, one a second stays below that.
const [BURST, WINDOW, PAUSE] = [60, 30_000, 1000];

/** @type {{ url: string, entry: object, step: boolean } | null} */
let pending = null;
/** @type {State} */
let shown = {};
/** @type {State} by key, the id of its value */
let stashed = {};
/** @type {string | null} */
let owner = null;
/** @type {number[]} */
let writes = [];
let timer = 0;

/** @param {State} state */
const encoded = (state) => String(new URLSearchParams(state));

/** @param {State} values @param {string | null} model */
function keep(values, model) {
  const before = stashed;
  stashed = Object.fromEntries(Object.entries(values).map(([key, text]) => [key, `tab:${digestAt(key, text)}`]));
  for (const [key, id] of Object.entries(stashed))
    if (id !== before[key] || model !== owner) stash(id, values[key], isPrivate(key) ? null : model);
  owner = model;
  // A file that the user removed or replaced is gone for good; an earlier model stays, for Back.
  for (const [key, id] of Object.entries(before))
    if (isPrivate(key) && !Object.values(stashed).includes(id)) unstash(id);
}

function write() {
  clearTimeout(timer);
  if (!pending) return;
  const now = performance.now();
  writes = writes.filter((time) => now - time < WINDOW);
  const { url, entry, step } = pending;
  if (!step && url === location.href && JSON.stringify(entry) === JSON.stringify(history.state)) pending = null;
  else if (writes.length < BURST || now - writes[writes.length - 1] >= PAUSE) {
    writes.push(now);
    try {
      history[step ? "pushState" : "replaceState"](entry, "", url);
      pending = null;
    } catch {
      // The page goes on, and its address catches up.
    }
  }
  if (pending) timer = setTimeout(write, PAUSE);
}

/** The link to what the page shows, even while the address bar is behind. */
export const link = () => pending?.url ?? location.href;

/** @param {boolean} first whether the page has just loaded; on Back and Forward, private values stay as they are */
export async function read(first) {
  pending = null;
  const parts = [location.search, location.hash.slice(1)].flatMap((part) => [...new URLSearchParams(part)]);
  const state = Object.fromEntries(parts);
  /** @type {{ stashed?: State, bookmark?: Bookmark }} */
  const entry = history.state ?? {};
  for (const [key, id] of Object.entries(entry.stashed ?? {})) {
    const text = (first || !isPrivate(key)) && (await valueAt(id));
    if (typeof text === "string") state[key] = text;
  }
  return { state, bookmark: entry.bookmark };
}

/**
 * @param {State} state
 * @param {Bookmark} bookmark
 * @param {boolean} [step] whether Back should return to what was shown before; by default, if the place has changed
 */
export function show(state, bookmark, step = PLACES.some((key) => shown[key] !== state[key])) {
  const open = only(state, (key) => !isPrivate(key));
  const query = only(open, (_, value) => value.length <= LONGEST_QUERY_VALUE);
  const long = only(open, (key) => !(key in query));
  const fits = encoded(open).length <= LONGEST_LINK;
  keep({ ...only(state, (key) => isPrivate(key) && !partOf(key)), ...(fits ? {} : long) }, bookmark.id);
  if ("model" in stashed) query.model = "too-large";
  const hash = fits && encoded(long) ? `#${encoded(long)}` : "";
  const url = `${location.origin}${location.pathname}?${encoded(query)}${hash}`;
  pending = { url, entry: { stashed, bookmark }, step: step || Boolean(pending?.step) };
  shown = state;
  write();
}
