/* The server's exact pictures along one slider. They fall on the same values for everyone, so a room shares them. */
import { pause } from "../server/requests.mjs";
import { asText } from "./sliders.mjs";

/**
 * @typedef {import("./sliders.mjs").Scale} Scale
 * @typedef {{ value: number, regions: Regions | null, refused?: string }} Frame
 * @typedef {{ lambdas: (number | null)[] | null, rough: boolean[] }} Track
 */

const STEPS = 20;
const AT_ONCE = 2; // requests, so that the server draws one frame while another travels
const MOST_CLAIMED = 3; // frames that an open request is counted on to bring
const PAUSES = [400, 1000, 2000]; // milliseconds, after each failure or refusal in a row

/** In a patch, a list holds a new value, and an object the patches of some of the old one's parts.
 * @param {any} base @param {any} patch @returns {any} */
function patched(base, patch) {
  if (Array.isArray(patch)) return patch[0];
  const made = Array.isArray(base) ? [...base] : { ...base };
  for (const key of Object.keys(patch)) made[key] = patched(base[key], patch[key]);
  return made;
}

/** @param {object} body */
async function post(body) {
  const headers = { "Content-Type": "application/json" };
  const signal = AbortSignal.timeout(15000);
  const response = await fetch("drag", { method: "POST", headers, body: JSON.stringify(body), signal });
  if (!response.ok) throw new Error(String(response.status));
  return response.json();
}

export class Frames {
  /** @type {Frame[]} by value */
  known = [];
  /** @type {Track | null} */
  track = null;
  /** Called when something arrives. */
  onChange = () => {};
  /** @type {{ digest: number, regions: Regions } | null} */
  #base = null;
  /** @type {Map<number, { digest: number, patch: object }>} frames that came before their base */
  #early = new Map();
  /** @type {Set<(number | string)[]>} for each open request, the parts that it is counted on to bring */
  #claims = new Set();
  #setbacks = 0;
  #resting = false;
  #latency = 300; // milliseconds
  #batch = 1; // frames in the last reply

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
  }

  /** Between two stops, in the slider's units. */
  get spacing() {
    return (this.scale.max - this.scale.min) / (this.stops.length - 1);
  }

  /** Asks for what a thumb at `value` needs next.
   * @param {number} value @param {number} speed a millisecond @param {boolean} exact whether to ask for `value` itself */
  prepare(value, speed, exact) {
    if (this.#resting || this.#claims.size >= AT_ONCE) return;
    const { stops } = this;
    /** @type {Set<number | string>} */
    const had = new Set([
      ...this.known.map((frame) => frame.value),
      ...this.#early.keys(),
      ...[...this.#claims].flat(),
    ]);
    if (this.track) had.add("track");
    if (this.#base) had.add("base");
    const lead = (speed * this.#latency) / this.spacing; // the stops that the thumb passes while a reply comes
    const place = Math.min(Math.max((value - this.scale.min) / this.spacing + lead, 0), stops.length - 1);
    // A fast thumb would not dwell on the nearest stops, and drawing them would hold up those ahead.
    const beside = (Math.abs(lead) > 1 ? [] : speed ? [1, 0] : [1, 0, 2, -1]).map((n) => stops[Math.floor(place) + n]);
    /** @param {(number | string | undefined)[]} parts */
    const lacking = (parts) =>
      [...new Set(parts)].filter((part) => part !== undefined).filter((part) => !had.has(part));
    const first = lacking(["track", "base"]);
    const needed = lacking([...(exact ? [value] : []), ...(speed ? this.#ahead(place, lead, had) : []), ...beside]);
    if (!first.length && !needed.length) return;
    // The rest come too if they are cached, as they are for a room that follows a teacher.
    const behind = (/** @type {number} */ stop) => +((stop - value) * speed < 0);
    const from = (/** @type {number} */ stop) => Math.abs(stop - stops[Math.round(place)]);
    const rest = first.length || this.#base ? stops.toSorted((a, b) => behind(a) - behind(b) || from(a) - from(b)) : [];
    const claim = first.length ? first : needed.slice(0, this.#batch);
    this.#ask(lacking([...first, ...needed, ...rest]), claim);
  }

  /** Stops beyond `place`, as far apart as the server's pace demands, so that the thumb always has a frame before it.
   * @param {number} place @param {number} lead @param {Set<number | string>} had */
  #ahead(place, lead, had) {
    const { stops } = this;
    const [way, last] = lead < 0 ? [-1, 0] : [1, stops.length - 1];
    const stride = Math.ceil(Math.abs(lead) / AT_ONCE / this.#batch);
    const found = [];
    let at = way > 0 ? Math.floor(place) : Math.ceil(place);
    while (at !== last && Math.abs(at - place) < Math.abs(lead) + MOST_CLAIMED) {
      const reach = Array.from({ length: Math.min(stride, Math.abs(last - at)) }, (_, n) => at + way * (n + 1));
      at = reach.findLast((index) => had.has(stops[index])) ?? reach[reach.length - 1];
      found.push(stops[at]);
    }
    return found;
  }

  /** @param {(number | string)[]} parts @param {(number | string)[]} claim */
  async #ask(parts, claim) {
    this.#claims.add(claim);
    const [{ key, min, max }, started] = [this.scale, performance.now()];
    let wait = true;
    try {
      const { busy, track, base, ...frames } = await post({
        ...this.question,
        key,
        min,
        max,
        parts: parts.map(String),
      });
      this.track ??= track ?? null;
      this.#base ??= base ?? null;
      for (const [value, frame] of Object.entries(frames)) {
        if (frame.refused) this.add({ value: +value, regions: null, refused: frame.refused });
        else this.#early.set(+value, frame);
      }
      const count = Object.keys(frames).length;
      if (count) this.#batch = Math.min(count, MOST_CLAIMED);
      this.#latency = (this.#latency + performance.now() - started) / 2;
      wait = !this.#unpack() || busy;
    } catch {
      // The drag goes on with what it has, and the page itself reports a lost connection.
    }
    this.#claims.delete(claim);
    if (!wait) this.#setbacks = 0;
    else if (!this.#resting) {
      this.#resting = true;
      this.onChange();
      await pause(PAUSES[Math.min(this.#setbacks++, PAUSES.length - 1)]);
      this.#resting = false;
    }
    this.onChange();
  }

  /** False if a frame is of another base, as it can be once the server's cache has turned over. */
  #unpack() {
    const base = this.#base;
    if (!base) return true;
    for (const [value, { digest, patch }] of this.#early) {
      if (digest === base.digest) this.add({ value, regions: patched(base.regions, patch) });
      else this.#base = null;
    }
    this.#early.clear();
    return Boolean(this.#base);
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
