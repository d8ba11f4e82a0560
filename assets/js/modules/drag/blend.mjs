/* Figures between two exact frames. Only geometry is blended; every word comes from the nearer frame. */

/** @typedef {import("./frames.mjs").Frame} Frame */

const GEOMETRY = new Set(["x", "y", "z", "x0", "x1", "y0", "y1", "width", "size", "array"]);
// As shares of an axis: the most that two frames may differ by, and the least that can be called a jump.
const MOST = 0.6;
const LEAST_JUMP = 0.03;
const JUMP = 4; // times as fast as the change on either side

/** @type {WeakMap<object, any>} */
const cache = new WeakMap();

/** @template T @param {object} key @param {() => T} make @returns {T} */
function once(key, make) {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key);
}

/** With plotly's binary arrays unpacked; a grid is flat. Parts that frames share stay shared. @param {any} part @returns {any} */
function decoded(part) {
  if (typeof part !== "object" || part === null) return part;
  return once(part, () => {
    if (Array.isArray(part)) return part.map(decoded);
    if (!("bdata" in part))
      return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, decoded(value)]));
    const text = atob(part.bdata);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new (part.dtype === "f8" ? Float64Array : Float32Array)(bytes.buffer);
  });
}

/** A view's figures, in order, by their descriptions. @param {Tree | undefined} view @returns {Map<string, Part>} */
export function figuresIn(view) {
  /** @param {Tree | string} node @returns {[string, Part][]} */
  const found = (node) => {
    if (typeof node === "string") return [];
    const children = node.props.children ?? [];
    const [graph] = children;
    if (node.props.role === "img" && typeof graph === "object")
      return [[node.props["aria-label"], decoded(graph.props.figure)]];
    return Array.isArray(children) ? children.flatMap(found) : [];
  };
  return view ? once(view, () => new Map(found(view))) : new Map();
}

/** How far apart two figures are, as a share of their axes. Infinite if they differ in shape.
 * @param {Part | undefined} one @param {Part | undefined} other */
function distance(one, other) {
  if (!one || !other) return Infinity;
  /** @param {Part} figure */
  const shape = ({ data, layout }) =>
    JSON.stringify([
      data.map((/** @type {Part} */ trace) => [trace.type, trace.name, trace.x?.length, trace.y?.length]),
      [layout.xaxis, layout.yaxis].map((axis) => [axis.type, axis.ticktext]),
      [layout.shapes?.length, layout.annotations?.length],
    ]);
  if (shape(one) !== shape(other)) return Infinity;
  let most = 0;
  one.data.forEach((/** @type {Part} */ trace, /** @type {number} */ index) => {
    for (const key of ["x", "y", "z"]) {
      const [a, b, axis] = [trace[key], other.data[index][key], one.layout[`${key}axis`]];
      if (a === b || !a || !b) continue;
      const scaled = axis?.type === "log" ? Math.log10 : Number;
      const ends = key === "z" ? [trace.zmin, trace.zmax] : axis.range;
      // What lies outside the axis is not seen, however far it moves.
      const [low, high] = ends ? [Math.min(...ends), Math.max(...ends)] : [-Infinity, Infinity];
      let [gap, size] = [0, 0];
      for (let i = 0; i < a.length; i++) {
        const p = Math.min(Math.max(scaled(a[i]), low), high);
        const q = Math.min(Math.max(scaled(b[i]), low), high);
        if (Math.abs(p - q) > gap) gap = Math.abs(p - q);
        if (Math.abs(p) > size) size = Math.abs(p);
      }
      most = Math.max(most, gap / (ends ? high - low : size) || 0);
    }
  });
  return most;
}

/** @type {WeakMap<Frame, { next: Frame, distances: Map<string, number> }>} */
const measured = new WeakMap();

/** @param {Frame | undefined} low @param {Frame | undefined} high @param {string} name */
function between(low, high, name) {
  if (!low?.regions || !high?.regions) return Infinity;
  if (measured.get(low)?.next !== high) measured.set(low, { next: high, distances: new Map() });
  const distances = measured.get(low)?.distances ?? new Map();
  if (!distances.has(name))
    distances.set(name, distance(figuresIn(low.regions.view).get(name), figuresIn(high.regions.view).get(name)));
  return Number(distances.get(name));
}

/** Whether a figure moves smoothly from frame `index` to the next. @param {Frame[]} frames @param {number} index @param {string} name */
export function isSmooth(frames, index, name) {
  /** @param {number} from */
  const pace = (from) =>
    between(frames[from], frames[from + 1], name) / (frames[from + 1]?.value - frames[from]?.value);
  const gap = between(frames[index], frames[index + 1], name);
  const beside = [pace(index - 1), pace(index + 1)].filter(Number.isFinite);
  return gap <= MOST && (gap < LEAST_JUMP || !beside.length || pace(index) <= JUMP * Math.max(...beside));
}

/** `near`, moved `share` of the way to `far`. @param {any} near @param {any} far @param {number} share @returns {any} */
export function blended(near, far, share, moves = false) {
  if (near === far || far == null || near == null) return near;
  if (typeof near === "number") return moves && Number.isFinite(far) ? near + share * (far - near) : near;
  if (near instanceof Float32Array || near instanceof Float64Array) {
    if (!moves) return near;
    const made = near.slice();
    for (let i = 0; i < made.length; i++) if (Number.isFinite(far[i])) made[i] += share * (far[i] - made[i]);
    return made;
  }
  if (Array.isArray(near)) return near.map((value, i) => blended(value, far[i], share, moves));
  if (typeof near !== "object") return near;
  return Object.fromEntries(
    Object.entries(near).map(([key, value]) => [key, blended(value, far[key], share, GEOMETRY.has(key))]),
  );
}
