/* A long private value, such as an upload, is sent once. Requests then name it by its digest, and the server is told to
 * drop it as soon as the page no longer has it. */
import { call, loadPartsOf } from "./requests.mjs";

/** @typedef {{ key: string, text: string, digest: Promise<string | null> | null }} Held */

const SHORTEST = 16_000; // characters; less goes with each request, and the server keeps none of it
const TRIES = 3;

/** @type {Set<Held>} */
const known = new Set();

/** @param {string} key @param {string | null} text @returns {text is string} */
const isLong = (key, text) => window.vitalRates.address.isPrivate(key) && (text?.length ?? 0) >= SHORTEST;

/** @param {string} text @returns {Promise<string | null>} its digest, if the server could hold it */
const sent = async (text) => JSON.parse(await call("PUT", "held", text)).digest ?? null;

/** After a reload the server may still have the text. A page on plain http cannot hash, so it must send it to know.
 * @param {string} text */
async function digestOf(text) {
  if (!crypto.subtle) return sent(text);
  const bytes = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {Edits} values @param {string[]} forgotten digests */
async function named(values, forgotten) {
  /** @type {Record<string, unknown>} */
  const made = { ...values };
  for (const [key, text] of Object.entries(values)) {
    if (!isLong(key, text)) continue;
    const held = [...known].find((other) => other.key === key && other.text === text) ?? { key, text, digest: null };
    known.add(held);
    let digest = null;
    try {
      digest = await (held.digest ??= digestOf(text));
      if (digest && forgotten.includes(digest)) digest = await sent(text);
    } finally {
      if (!digest) held.digest = null;
    }
    if (digest) made[key] = { held: digest };
  }
  return made;
}

/** The server's answer to a request that carries the page's state. @param {string} method @param {string} path
 * @param {{ good: State, edits: Edits }} request */
export async function ask(method, path, request) {
  const { edits } = request;
  // A file that is being removed is not sent again for the purpose.
  const good = Object.fromEntries(
    Object.entries(request.good).filter(([key, text]) => !(edits[key] === null && isLong(key, text))),
  );
  let forgotten = [];
  for (let turn = 0; ; turn++) {
    // Where the server cannot hold them, the values themselves go.
    const whole = turn === TRIES;
    const parts = whole ? { good } : { good: await named(good, forgotten), edits: await named(edits, forgotten) };
    const text = await call(method, path, JSON.stringify({ ...request, ...parts }));
    const answer = JSON.parse(text);
    if (!whole && answer.forgotten) forgotten = answer.forgotten;
    else if (!whole && answer.unreachable) turn = TRIES - 1;
    else return loadPartsOf(text).then(() => answer);
  }
}

document.addEventListener("vr:reply", () => {
  known.forEach(async (held) => {
    const { good, edits } = window.vitalRates.page.request(held.key.split(".")[0]);
    if ([good[held.key], edits[held.key]].includes(held.text)) return;
    known.delete(held);
    try {
      const digest = await held.digest;
      if (digest) await call("DELETE", `held/${digest}`);
    } catch {
      known.add(held); // for the next reply
    }
  });
});
