/* Which keys of the page's state belong to a model. The server says so, in components/frame/keeping.py. */

/** @type {Record<"scenario" | "prefixes" | "page" | "views" | "kept" | "roaming" | "passing" | "records" | "results" | "studies", string[]>} */
export const KEYS = JSON.parse(document.getElementById("keys")?.textContent ?? "");
export const SCENARIO = "scenario";

/** @param {string} key */
export const isPrivate = (key) => key.includes("._");
/** @param {string} key */
export const viewOf = (key) => (key.includes(".") ? key.split(".")[0] : "");
/** @param {string} key */
export const optionOf = (key) => key.slice(key.indexOf(".") + 1);
/** @param {string} key */
export const isRecords = (key) => isPrivate(key) && KEYS.records.includes(optionOf(key));
/** Whether a key stays with the tab when another model opens. @param {string} key */
export const roams = (key) => KEYS.page.includes(key) || KEYS.roaming.includes(viewOf(key));

/**
 * A model is kept in parts, each written whole: its scenario, a view's options, and a view's private values.
 * @param {string} key
 * @returns {string} its part, or "" if it is not kept with a model
 */
export function partOf(key) {
  if (KEYS.scenario.includes(key) || KEYS.prefixes.some((prefix) => key.startsWith(prefix))) return SCENARIO;
  if (!KEYS.kept.includes(viewOf(key)) || KEYS.passing.includes(optionOf(key))) return "";
  return viewOf(key) + (isPrivate(key) ? "._" : ".");
}

/** Whether a key is work done on a model, such as a plan or a fit. @param {string} key */
export const isWork = (key) => ![SCENARIO, ""].includes(partOf(key));

/** @template T @param {Record<string, T>} table @param {(key: string, value: T) => unknown} wanted */
export const only = (table, wanted) =>
  Object.fromEntries(Object.entries(table).filter(([key, value]) => wanted(key, value)));

/** @param {State} state @param {Edits} changes */
export const edited = (state, changes) =>
  /** @type {State} */ (only({ ...state, ...changes }, (_, value) => value !== null));

/** @param {State[]} states */
export const partsIn = (...states) => [...new Set(states.flatMap(Object.keys).map(partOf))].filter(Boolean);

/** @param {State} state @param {string} part */
export const partFrom = (state, part) => only(state, (key) => partOf(key) === part);

/** @param {State} state @param {string} part @param {State} from @returns {State} */
export const withPart = (state, part, from) => ({
  ...only(state, (key) => partOf(key) !== part),
  ...partFrom(from, part),
});

/** Equal for equal parts, and "" for an empty one. @param {State} state @param {string} part */
export function markOf(state, part) {
  const keys = Object.keys(partFrom(state, part)).sort();
  return keys.length ? digest(JSON.stringify(keys.map((key) => [key, state[key]]))) : "";
}

/** Tells texts apart, and is no secret. The browser's own digests are absent on a plain http address. @param {string} text */
export function digest(text) {
  let [a, b] = [0x811c9dc5, 0x2545f491];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    a = Math.imul(a ^ code, 0x01000193);
    b = Math.imul(b + code, 0x9e3779b1);
    b ^= b >>> 15;
  }
  return [text.length, a >>> 0, b >>> 0].map((number) => number.toString(36)).join("-");
}

/** @type {Map<string, { text: string, digest: string }>} */
const digests = new Map();

/** `digest`, without reading the same 20 MB again at every edit. @param {string} key @param {string} text */
export function digestAt(key, text) {
  const known = digests.get(key);
  const found = known?.text === text ? known : { text, digest: digest(text) };
  digests.set(key, found);
  return found.digest;
}
