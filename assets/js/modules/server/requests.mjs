/* Asking the server. A request has no time limit: while it is open, the server is slow and not lost. */

/** No answer came. Asking again may help. */
export class Lost extends Error {}

const PROXY_FAILURES = [502, 503, 504];

/** @param {string} method @param {string} path @param {string} [body] @returns {Promise<string>} */
export async function call(method, path, body) {
  const headers = { "Content-Type": path === "held" ? "text/plain" : "application/json" };
  let response, text;
  try {
    // `keepalive` lets a request outlast its tab.
    response = await fetch(path, { method, headers, body, keepalive: method === "DELETE" });
    text = await response.text();
  } catch {
    throw new Lost();
  }
  if (PROXY_FAILURES.includes(response.status)) throw new Lost();
  if (!response.ok) throw new Error(`${response.status} ${response.statusText}`.trim());
  return text;
}

/** @param {number} milliseconds At random about this, so that a room that asked together does not do so again. */
export const pause = (milliseconds) =>
  new Promise((resolve) => setTimeout(resolve, milliseconds * (0.7 + 0.6 * Math.random())));

/** @type {Map<string, Promise<unknown>>} */
const scripts = new Map();

/** Its address, from one of the page's `meta` elements. @param {string} name */
export const scriptOf = (name) => document.querySelector(`meta[name=${name}-script]`)?.getAttribute("content");

/** Runs a script, once. @param {string} name */
export function load(name) {
  const loading =
    scripts.get(name) ??
    new Promise((resolve, reject) => {
      const src = scriptOf(name);
      const onerror = () => {
        scripts.delete(name);
        reject(new Lost());
      };
      document.head.append(Object.assign(document.createElement("script"), { src, onload: resolve, onerror }));
    });
  scripts.set(name, loading);
  return loading;
}

/** The editors' grid is as large as the rest of Dash, so it is loaded for the first reply that has one.
 * @param {string} text of a reply */
export async function loadPartsOf(text) {
  if (text.includes("dash_ag_grid")) await load("grid");
}
