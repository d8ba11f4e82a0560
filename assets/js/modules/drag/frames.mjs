/* The server's exact pictures along one slider. They fall on the same values for everyone, so a room shares them. */
import { asText } from "./sliders.mjs";

/**
 * @typedef {import("./sliders.mjs").Scale} Scale
 * @typedef {{ value: number, regions: Regions | null, refused?: string }} Frame
 * @typedef {{ base: Regions, digest: number, lambdas: (number | null)[] | null, rough: boolean[] }} Track
 */

const STEPS = 20;
const AT_ONCE = 3;
const AHEAD = 3; // frames
const RETRY = 1000; // milliseconds

/** In a patch, a list holds a new value, and an object the patches of some of the old one's parts.
 * @param {any} base @param {any} patch @returns {any} */
function patched(base, patch) {
  if (Array.isArray(patch)) return patch[0];
  const made = Array.isArray(base) ? [...base] : { ...base };
  for (const key of Object.keys(patch)) made[key] = patched(base[key], patch[key]);
  return made;
}

/** @param {string} path @param {object} body */
async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  const signal = AbortSignal.timeout(15000);
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.json();
}

export class Frames {
  /** @type {Frame[]} by value */
  known = [];
  /** @type {Track | null} */
  track = null;
  /** Called when something arrives. */
  onChange = () => {};
  /** @type {Promise<Track> | null} */
  #opening = null;
  /** @type {Set<number>} */
  #asked = new Set();
  #open = 0;
  #latency = 150;
  #resting = 0;

  /** @param {Scale} scale @param {object} question the state without this slider's key, and what to draw of it */
  constructor(scale, question) {
    const { min, max, step } = scale;
    this.scale = scale;
    this.question = question;
    const steps = Math.floor((max - min) / step + 1e-9);
    const stops = Array.from({ length: STEPS + 1 }, (_, n) => +asText(min + step * Math.round((steps * n) / STEPS)));
    this.stops = [...new Set(stops)];
  }

  /** @param {Frame} frame */
  add(frame) {
    this.known = [...this.known.filter(({ value }) => value !== frame.value), frame].sort((a, b) => a.value - b.value);
    this.#asked.add(frame.value);
  }

  /** Asks for what a thumb at `value` needs next. @param {number} value @param {number} speed a millisecond */
  prepare(value, speed) {
    const { stops } = this;
    const spacing = (this.scale.max - this.scale.min) / (stops.length - 1);
    const lead = (speed * this.#latency) / spacing; // the stops that the thumb passes while a frame comes
    const way = speed < 0 ? -1 : 1;
    const stride = way * Math.max(1, Math.ceil(Math.abs(lead) / AT_ONCE));
    const place = (value - this.scale.min) / spacing;
    const behind = way > 0 ? Math.floor(place + lead) : Math.ceil(place + lead);
    const wanted = [1, 0, ...(speed ? [2, AHEAD] : [-1, 2])].map((n) => behind + n * stride);
    for (const index of wanted) this.ask(stops[Math.min(Math.max(index, 0), stops.length - 1)]);
  }

  /** @param {number} value */
  async ask(value) {
    if (this.#asked.has(value) || this.#open >= AT_ONCE || performance.now() < this.#resting) return;
    this.#asked.add(value);
    this.#open += 1;
    const started = performance.now();
    try {
      const { key, min, max } = this.scale;
      this.#opening ??= post("drag/track", { ...this.question, key, min, max }).then((track) => (this.track = track));
      const asked = post("drag/frame", { ...this.question, key, value: asText(value) });
      const [track, reply] = await Promise.all([this.#opening, asked]);
      if (!reply.refused && reply.digest !== track.digest) throw new Error("The frame is of another base.");
      this.add(
        reply.refused
          ? { value, regions: null, refused: reply.refused }
          : { value, regions: patched(track.base, reply.patch) },
      );
      this.#latency = (this.#latency + performance.now() - started) / 2;
    } catch {
      // The drag goes on with what it has, and the page itself reports a lost connection.
      this.#asked.delete(value);
      this.#opening = null;
      this.#resting = performance.now() + RETRY;
    }
    this.#open -= 1;
    this.onChange();
  }

  /** λ between the server's own values. It is `rough` unless it is good to 0.002; null where there is none.
   * @param {number} value @returns {{ lambda: number | null, rough: boolean }} */
  lambdaAt(value) {
    if (!this.track?.lambdas) return { lambda: null, rough: true };
    const { lambdas, rough } = this.track;
    const place = ((value - this.scale.min) / (this.scale.max - this.scale.min)) * (lambdas.length - 1);
    const index = Math.min(Math.floor(place), lambdas.length - 2);
    const [low, high] = [lambdas[index], lambdas[index + 1]];
    if (low === null || high === null) return { lambda: null, rough: true };
    const share = rough[index >> 1] ? Math.round(place - index) : place - index;
    return { lambda: low + share * (high - low), rough: rough[index >> 1] };
  }
}
