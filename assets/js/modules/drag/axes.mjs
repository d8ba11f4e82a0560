/* Where a figure's values fall on its plot. plotly's own ticks stay in sight while an axis is as it drew it. */

/** @typedef {{ at: (value: number) => number, range: number[], spec: Part, moved: boolean }} Axis */

/** @type {Record<string, Intl.NumberFormat>} slow to make */
const formats = {};

/** plotly's text, as lines. @param {unknown} text */
export const linesOf = (text) =>
  String(text ?? "")
    .split("<br>")
    .map((line) => line.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&"));

/** @param {Part} figure @param {"x" | "y"} letter @param {Part} drawn plotly's own axis @returns {Axis} */
export function axisOf(figure, letter, drawn) {
  const spec = figure.layout[`${letter}axis`];
  const scaled = spec.type === "log" ? Math.log10 : Number;
  let range = spec.range ?? drawn.range;
  if (!spec.range) {
    const values = figure.data
      .flatMap((/** @type {Part} */ trace) => [...(trace[letter] ?? [])])
      .map(scaled)
      .filter(Number.isFinite);
    range = [
      values.reduce((/** @type {number} */ a, /** @type {number} */ b) => Math.min(a, b), range[0]),
      values.reduce((/** @type {number} */ a, /** @type {number} */ b) => Math.max(a, b), range[1]),
    ];
  }
  const [from, length] =
    letter === "x" ? [drawn._offset, drawn._length] : [drawn._offset + drawn._length, -drawn._length];
  const shifted = range.some(
    (/** @type {number} */ end, /** @type {number} */ i) =>
      Math.abs(end - drawn.range[i]) > 1e-6 * Math.abs(range[1] - range[0]),
  );
  const moved = spec.visible !== false && (shifted || String(spec.ticktext) !== String(drawn.ticktext));
  const at = (/** @type {number} */ value) =>
    from + length * Math.min(Math.max((scaled(value) - range[0]) / (range[1] - range[0]), -50), 50);
  return { at, range, spec, moved };
}

/** @param {Pick<Axis, "range" | "spec">} axis @param {number} room how many fit @returns {[number, string][]} */
export function ticksOf({ range, spec }, room) {
  if (spec.tickvals)
    return spec.tickvals.map((/** @type {number} */ value, /** @type {number} */ i) => [
      value,
      spec.ticktext?.[i] ?? value,
    ]);
  const [low, high, log] = [Math.min(...range), Math.max(...range), spec.type === "log"];
  const rough = (high - low) / room;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = log ? Math.ceil(rough) : power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const style = spec.tickformat?.endsWith("%") ? "percent" : "decimal";
  const notation = !log && high >= 1e6 ? "compact" : "standard";
  const options = { style, notation, maximumSignificantDigits: 4, useGrouping: high >= 1e4 };
  const format = (formats[JSON.stringify(options)] ??= new Intl.NumberFormat("en", /** @type {Part} */ (options)));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 || 0 }, (_, n) => {
    const value = log ? 10 ** ((first + n) * step) : (first + n) * step + 0;
    return [value, format.format(value).replace("-", "−")];
  });
}

/** @param {CanvasRenderingContext2D} pen @param {string[]} lines @param {number} x @param {number} y the middle @param {number} size */
export function write(pen, lines, x, y, size) {
  lines.forEach((line, i) => pen.fillText(line, x, y + 1.3 * size * (i - (lines.length - 1) / 2)));
}

/** The grid and the ticks of an axis that has moved.
 * @param {CanvasRenderingContext2D} pen @param {Axis} axis @param {"x" | "y"} letter @param {DOMRect} plot @param {Part} font */
export function paintAxis(pen, axis, letter, plot, font) {
  const across = letter === "x";
  Object.assign(pen, {
    font: `${font.size}px ${font.family}`,
    textAlign: across ? "center" : "right",
    textBaseline: "middle",
  });
  for (const [value, text] of ticksOf(
    axis,
    Math.min(Math.max(across ? plot.width / 80 : plot.height / 40, 4), 9) + 1,
  )) {
    const [at, lines] = [axis.at(value), linesOf(text)];
    pen.fillStyle = value === 0 ? axis.spec.zerolinecolor : axis.spec.gridcolor;
    if (axis.spec.showgrid !== false) {
      if (across) pen.fillRect(at - 0.5, plot.top, 1, plot.height);
      else pen.fillRect(plot.left, at - 0.5, plot.width, 1);
    }
    pen.fillStyle = font.color;
    if (across) write(pen, lines, at, plot.bottom + 5 + 0.65 * font.size * lines.length, font.size);
    else write(pen, lines, plot.left - 5, at, font.size);
  }
}
