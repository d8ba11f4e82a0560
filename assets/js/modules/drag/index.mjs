/* While a slider is held, by pointer, finger or key, the page is painted from frames and its state is left alone.
 * Letting go is one edit. So links, downloads and reports only ever see exact values. */
import { blended, figuresIn, isSmooth } from "./blend.mjs";
import { Frames } from "./frames.mjs";
import { dismiss, drawNext } from "./guests.mjs";
import { Sight, handBack, paint, plots } from "./pictures.mjs";
import { asText, echo, followFinger, restingValue, scaleOf, sliderAt, sync } from "./sliders.mjs";
import * as words from "./words.mjs";

/** @typedef {import("./frames.mjs").Frame} Frame */

const { page, regions, address } = window.vitalRates;
const LIVE = ["growth", "interval", "meaning", "view"]; // the regions that frames hold
const PAUSE = 350; // milliseconds of stillness, after which the thumb's own value is asked for
const TRAIL = 150; // milliseconds of movement that give the speed
const BEHIND = 3; // stops between the thumb and the nearest frame, past which the page is marked as out of date
const KEYS = /^(Arrow|Page|Home|End)/;

/** @type {{ name: string, frames: Frames } | null} kept, so that a second drag of one slider asks for nothing new */
let latest = null;
/** @type {Drag | null} */
let drag = null;

/** @param {Regions} all @returns {Regions} */
const live = (all) => Object.fromEntries(LIVE.map((name) => [name, all[name]]));
const shown = () =>
  live(
    Object.fromEntries(
      Object.entries(regions.trees).map(([name, tree]) => [name, /** @type {Tree} */ (tree.props.children?.[0])]),
    ),
  );

/** @param {HTMLInputElement} input */
function framesFor(input) {
  const [scale, { good, edits }] = [scaleOf(input), page.request()];
  const entries = Object.entries({ ...good, ...edits }).filter(([key, value]) => value !== null && key !== scale.key);
  // Records are too large to send with every frame, so a view of them waits for the slider to rest.
  const question = {
    state: Object.fromEntries(entries.filter(([key]) => !address.isPrivate(key)).sort()),
    whole: !entries.some(([key]) => address.isPrivate(key)),
  };
  const name = JSON.stringify([scale, question]);
  if (latest?.name !== name) latest = { name, frames: new Frames(scale, question) };
  if (!Object.keys(edits).length && document.body.dataset.job !== "running")
    latest.frames.add({ value: restingValue(input), regions: shown() });
  return latest.frames;
}

class Drag {
  held = true;
  moved = false;
  /** @type {Frame | null} whose words are on the page */
  worded = null;
  sight = new Sight(() => this.repaint());
  /** @type {{ at: number, value: number }[]} the latest moves */
  #trail = [];
  /** @type {ReturnType<typeof plots>} as the words were last shown */
  #plots = [];
  #paused = 0;
  #due = 0;

  /** @param {HTMLInputElement} input */
  constructor(input) {
    this.input = input;
    this.value = +input.value;
    this.frames = framesFor(input);
    for (const [, plot] of plots()) this.sight.has(plot);
    this.frames.onChange = () => {
      if (this.held) this.prepare();
      this.repaint();
    };
  }

  prepare() {
    const [first, last] = [this.#trail[0], this.#trail.at(-1)];
    if (!last || performance.now() - last.at >= PAUSE) return this.frames.prepare(this.value, 0, this.moved);
    // The first few moves say little of where the thumb is going.
    const time = last.at - first.at;
    if (time > TRAIL / 4) this.frames.prepare(this.value, (last.value - first.value) / time, false);
  }

  /** @param {boolean} lasting false for a single press of a key, which needs no frames */
  move(lasting) {
    const at = performance.now();
    this.value = +this.input.value;
    const recent = this.#trail.filter((move, i, all) => at - move.at < (i === all.length - 1 ? PAUSE : TRAIL));
    this.#trail = [...recent, { at, value: this.value }];
    if (!this.moved) document.dispatchEvent(new CustomEvent("vr:edit"));
    this.moved = true;
    if (document.body.dataset.state !== "dragging") document.body.dataset.state = "dragging";
    echo(this.input);
    if (lasting) this.prepare();
    clearTimeout(this.#paused);
    this.#paused = setTimeout(() => this.held && this.prepare(), PAUSE + 10);
    this.repaint();
  }

  release() {
    if (!this.held) return;
    this.held = false;
    if (this.moved) page.edit({ [this.input.name]: asText(this.value) }, "slider");
    else if (page.pending(this.input.name) === undefined) finish();
  }

  repaint() {
    if (this.#due) return;
    this.#due = requestAnimationFrame(() => {
      this.#due = 0;
      if (drag === this && this.moved) this.#paint();
    });
  }

  #paint() {
    const { known } = this.frames;
    const index = known.findLastIndex(({ value }) => value <= this.value);
    const [low, high] = [known[index], known[index + 1]];
    const [near, far] = !low || (high && high.value - this.value < this.value - low.value) ? [high, low] : [low, high];
    const { lambda, rough } = this.frames.lambdaAt(this.value);
    // Where λ itself is known, a refusal nearby is not this value's.
    const frame = near?.refused && lambda !== null ? far : near;
    const exact = Boolean(frame?.regions) && (frame.value === this.value || !/^(set|effort)\./.test(this.input.name));
    if (frame?.regions && (frame !== this.worded || frame.value === this.value)) {
      words.show(frame.regions);
      this.#plots = plots();
    }
    this.worded = frame;
    if (frame?.regions) {
      const [figures, others] = [figuresIn(frame.regions.view), figuresIn(far?.regions?.view)];
      const share = frame === near && far ? (this.value - near.value) / (far.value - near.value) : 0;
      const seen = this.#plots.filter(([, plot]) => this.sight.has(plot));
      drawNext(
        seen.map(([, plot]) => plot),
        () => this.repaint(),
      );
      for (const [name, plot] of seen) {
        const figure = figures.get(name);
        paint(plot, share && isSmooth(known, index, name) ? blended(figure, others.get(name), share) : figure);
      }
    }
    // Last, since writing on a canvas makes the browser restyle whatever has changed.
    showLambda(frame?.refused, exact ? null : lambda, !exact && rough);
    const behind = !frame || Math.abs(frame.value - this.value) > BEHIND * this.frames.spacing;
    document.body.toggleAttribute("data-behind", behind);
  }
}

/** @param {string | undefined} refused @param {number | null} lambda null leaves the frame's own @param {boolean} rough */
function showLambda(refused, lambda, rough) {
  const element = document.getElementById("lambda");
  document.body.toggleAttribute("data-refused", Boolean(refused));
  if (refused) words.setText(document.querySelector("#meaning .sentence")?.firstChild, refused);
  if (refused || lambda !== null) words.setText(element?.firstChild, refused ? "–" : Number(lambda).toFixed(3));
  words.setText(element?.previousSibling, rough && !refused ? " ≈ " : " = ");
}

/** @param {Regions} [next] what the page is about to show */
function finish(next) {
  const redrawn = new Set();
  if (next) {
    words.handOver(live(next));
    const [before, after] = [shown().view, next.view].map(figuresIn);
    for (const [name, plot] of plots()) {
      if (
        !after.has(name) ||
        !plot.dataset.painted ||
        JSON.stringify(before.get(name)) === JSON.stringify(after.get(name))
      )
        continue;
      paint(plot, after.get(name));
      redrawn.add(plot);
    }
  } else words.restore();
  handBack(redrawn);
  dismiss();
  for (const mark of ["data-refused", "data-behind"]) document.body.removeAttribute(mark);
  drag?.sight.observer.disconnect();
  drag = null;
}

/** @param {HTMLInputElement} input */
function grab(input) {
  if (drag?.input !== input || !drag.held) {
    drag?.release();
    drag?.sight.observer.disconnect();
    drag = new Drag(input);
  }
  return drag;
}

const inUse = (/** @type {string} */ key) => (drag?.held && drag.input.name === key) || page.pending(key) !== undefined;
let repeating = false;

document.addEventListener("pointerdown", ({ target }) => {
  const input = sliderAt(target);
  repeating = true;
  if (input) grab(input).prepare();
});
document.addEventListener("keydown", ({ target, key, repeat }) => {
  const input = KEYS.test(key) && sliderAt(target);
  repeating = repeat;
  if (input) grab(input);
});
document.addEventListener("input", ({ target }) => {
  const input = sliderAt(target);
  if (!input) return;
  const held = drag?.held && drag.input === input;
  grab(input).move(Boolean(held) && repeating);
  if (!held) drag?.release(); // a screen reader moved it
});
document.addEventListener("touchmove", followFinger, { passive: true });
document.addEventListener("keyup", ({ key }) => KEYS.test(key) && drag?.release());
for (const end of ["pointerup", "touchend", "touchcancel"]) document.addEventListener(end, () => drag?.release(), true);
document.addEventListener("focusout", ({ target }) => target === drag?.input && drag?.release());
window.addEventListener("blur", () => drag?.release());

document.addEventListener("vr:showing", (event) => {
  if (!drag) return;
  const next = /** @type {CustomEvent} */ (event).detail.regions;
  if (!inUse(drag.input.name)) return finish(next);
  // An earlier edit's reply, in the middle of a drag. The drag paints again once React has drawn it.
  words.handOver(live(next));
  const going = Object.assign(drag, { worded: null });
  setTimeout(() => {
    if (going.held && going.moved) document.body.dataset.state = "dragging";
    going.repaint();
  });
});
document.addEventListener("vr:reply", () => sync(inUse));

const described = ["data-key", "data-value", "data-min", "data-max", "data-step", "data-label"];
new MutationObserver((changes) => {
  const added = changes.some(({ addedNodes }) => addedNodes.length) && document.querySelector(".range:empty");
  if (added || changes.some(({ type }) => type === "attributes")) sync(inUse);
}).observe(document.body, { subtree: true, childList: true, attributeFilter: described });
