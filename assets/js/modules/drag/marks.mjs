/* Lines, bands, points, bars, rules and labels, painted as plotly draws them. */
import { linesOf, write } from "./axes.mjs";

/**
 * @typedef {import("./axes.mjs").Axis} Axis
 * @typedef {{ pen: CanvasRenderingContext2D, x: Axis, y: Axis, plot: DOMRect, font: Part }} Sheet
 */

/** A property that may be one value, or one for each point. @param {any} given @param {number} index */
const each = (given, index) => (typeof given === "object" && given !== null ? given[index] : given);

/** @param {CanvasRenderingContext2D} pen @param {Path2D} path @param {Part | undefined} line */
export function stroke(pen, path, line) {
  const { width = 2, color = "#444", dash = "solid" } = line ?? {};
  if (!width) return;
  const unit = Math.max(width, 3);
  /** @type {Record<string, number[]>} */
  const dashes = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1], longdashdot: [5, 2, 1, 2] };
  Object.assign(pen, { lineWidth: width, strokeStyle: color, miterLimit: 2 });
  pen.setLineDash((dashes[dash] ?? []).map((length) => length * unit));
  pen.stroke(path);
}

/** @param {Sheet} sheet @param {Part} trace @returns {number[][]} */
const pointsOf = ({ x, y }, trace) =>
  Array.from(trace.x ?? [], (value, i) => [x.at(value ?? NaN), y.at(trace.y[i] ?? NaN)]);

/** A point that is missing breaks the line. @param {number[][]} points */
function through(points) {
  const path = new Path2D();
  let broken = true;
  for (const [x, y] of points) {
    if (Number.isFinite(x + y)) path[broken ? "moveTo" : "lineTo"](x, y);
    broken = !Number.isFinite(x + y);
  }
  return path;
}

/** @param {Sheet} sheet @param {Part} trace @param {Part | undefined} before the trace that a band reaches back to */
export function paintLine(sheet, trace, before) {
  const { pen } = sheet;
  const points = pointsOf(sheet, trace);
  if (trace.fill) {
    const floor = points.map(([x]) => [x, sheet.y.at(0)]);
    const back = trace.fill === "toself" ? [] : trace.fill === "tonexty" && before ? pointsOf(sheet, before) : floor;
    pen.fillStyle = trace.fillcolor;
    pen.fill(through([...points, ...back.reverse()].filter(([x, y]) => Number.isFinite(x + y))));
  }
  if (trace.mode?.includes("lines")) {
    const stepped = () =>
      points.flatMap(([x, y], i) => [
        [x, points[i - 1]?.[1] ?? y],
        [x, y],
      ]);
    stroke(pen, through(trace.line?.shape === "hv" ? stepped() : points), trace.line);
  }
  for (const letter of ["x", "y"]) {
    const error = trace[`error_${letter}`];
    for (let i = 0; error && i < points.length; i++) {
      const ends = [trace[letter][i] - (error.arrayminus ?? error.array)[i], trace[letter][i] + error.array[i]];
      const bar = ends.map((end) =>
        letter === "x" ? [sheet.x.at(end), points[i][1]] : [points[i][0], sheet.y.at(end)],
      );
      stroke(pen, through(bar), { color: error.color, width: error.thickness });
    }
  }
}

/** Each symbol's outline, for a size of 2. Any other is a circle. @type {Record<string, string>} */
const SYMBOLS = {
  square: "M1,1H-1V-1H1Z",
  diamond: "M1.3,0L0,1.3L-1.3,0L0,-1.3Z",
  x: "M0,0.57l0.57,0.57l0.57,-0.57l-0.57,-0.57l0.57,-0.57l-0.57,-0.57l-0.57,0.57l-0.57,-0.57l-0.57,0.57l0.57,0.57l-0.57,0.57l0.57,0.57Z",
  star: "M0.31,-0.43H1.33L0.51,0.17L0.82,1.13L0,0.53L-0.82,1.13L-0.51,0.17L-1.33,-0.43H-0.31L0,-1.4Z",
  "triangle-up": "M-1.15,0.5H1.15L0,-1Z",
  "triangle-down": "M-1.15,-0.5H1.15L0,1Z",
  "x-thin": "M1,1L-1,-1M1,-1L-1,1",
  "line-ew": "M1.4,0H-1.4",
  "line-ns": "M0,1.4V-1.4",
  "arrow-wide": "M0,0L-1.41,1.41A2,2 0 0 1 1.41,1.41Z",
};
const CIRCLE = "M1,0A1,1 0 1,1 0,-1A1,1 0 0,1 1,0Z";

/** @param {Sheet} sheet @param {Part} trace */
export function paintPoints(sheet, trace) {
  const { pen, plot, font } = sheet;
  const { marker = {}, mode = "" } = trace;
  const points = pointsOf(sheet, trace);
  points.forEach(([x, y], i) => {
    if (!(
      Math.abs(x - plot.x - plot.width / 2) <= plot.width / 2 + 1 &&
      Math.abs(y - plot.y - plot.height / 2) <= plot.height / 2 + 1
    ))
      return;
    const [radius, symbol] = [(each(marker.size, i) ?? 6) / 2, each(marker.symbol, i) ?? "circle"];
    const color = each(marker.color, i) ?? trace.line?.color;
    if (mode.includes("markers") && radius) {
      const [fromX, fromY] = marker.angleref === "previous" && i ? points[i - 1] : [x, y + 1];
      const place = new DOMMatrix()
        .translate(x, y)
        .rotate((Math.atan2(x - fromX, fromY - y) * 180) / Math.PI)
        .scale(radius);
      const path = new Path2D();
      path.addPath(new Path2D(SYMBOLS[symbol.replace("-open", "")] ?? CIRCLE), place);
      pen.fillStyle = color;
      if (!symbol.endsWith("-open")) pen.fill(path);
      stroke(
        pen,
        path,
        symbol.endsWith("-open") ? { color, width: marker.line?.width || 1 } : { width: 0, ...marker.line },
      );
    }
    if (mode.includes("text") && each(trace.text, i)) {
      const [position, own] = [each(trace.textposition, i) ?? "middle center", { ...font, ...trace.textfont }];
      const gap = mode.includes("markers") ? radius / 0.8 + 1 : 0;
      const [right, down] = [
        +position.includes("right") - +position.includes("left"),
        +position.includes("bottom") - +position.includes("top"),
      ];
      const textAlign = ["right", "center", "left"][right + 1];
      Object.assign(pen, {
        font: `${own.size}px ${own.family}`,
        fillStyle: each(own.color, i),
        textAlign,
        textBaseline: "middle",
      });
      write(pen, linesOf(each(trace.text, i)), x + right * gap, y + down * (gap + 0.65 * own.size), own.size);
    }
  });
}

/** All of a figure's bars, since they share their places. @param {Sheet} sheet @param {Part[]} traces @param {Part} layout */
export function paintBars({ pen, x, y }, traces, layout) {
  const placesOf = (/** @type {Part} */ trace) => [...trace[trace.orientation === "h" ? "y" : "x"]];
  const places = [...new Set(traces.flatMap(placesOf))].sort((a, b) => a - b);
  const room = places.length > 1 ? Math.min(...places.slice(1).map((place, i) => place - places[i])) : 1;
  const grouped = (layout.barmode ?? "group") === "group" && places.length < traces.flatMap(placesOf).length;
  const width = (room * (1 - (layout.bargap ?? 0.2))) / (grouped ? traces.length : 1);
  /** @type {Map<number, number>} */
  const tops = new Map();
  traces.forEach((trace, number) => {
    const across = trace.orientation === "h";
    pen.globalAlpha = trace.opacity ?? 1;
    placesOf(trace).forEach((place, i) => {
      const start = place + width * (grouped ? number - traces.length / 2 : -0.5);
      const base = layout.barmode === "stack" ? (tops.get(place) ?? 0) : 0;
      const top = base + (trace[across ? "x" : "y"][i] || 0);
      tops.set(place, top);
      const [x0, x1, y0, y1] = across ? [base, top, start, start + width] : [start, start + width, base, top];
      pen.fillStyle = each(trace.marker.color, i);
      pen.fillRect(x.at(x0), y.at(y0), x.at(x1) - x.at(x0), y.at(y1) - y.at(y0));
    });
  });
}

/** Where a shape's or a label's coordinates fall. @param {Sheet} sheet @param {Part} part @param {number} x @param {number} y */
function placeOf(sheet, part, x, y) {
  const { plot } = sheet;
  return [
    part.xref === "paper" ? plot.left + x * plot.width : sheet.x.at(x),
    part.yref === "paper" ? plot.bottom - y * plot.height : sheet.y.at(y),
  ];
}

/** @param {Sheet} sheet @param {Part} shape a line or a rectangle */
export function paintShape(sheet, shape) {
  const { pen, plot } = sheet;
  const [[x0, y0], [x1, y1]] = [placeOf(sheet, shape, shape.x0, shape.y0), placeOf(sheet, shape, shape.x1, shape.y1)];
  if (shape.type === "rect") {
    Object.assign(pen, { fillStyle: shape.fillcolor, globalAlpha: shape.opacity ?? 1 });
    pen.fillRect(x0, y0, x1 - x0, y1 - y0);
    pen.globalAlpha = 1;
  } else if (x1 >= plot.left - 1 && x1 <= plot.right + 1 && y1 >= plot.top - 1 && y1 <= plot.bottom + 1) {
    stroke(
      pen,
      through([
        [x0, y0],
        [x1, y1],
      ]),
      shape.line,
    );
    if (shape.label) paintText(sheet, { borderpad: 2, ...shape.label }, x1, y1);
  }
}

/** @param {Sheet} sheet @param {Part} label an annotation; on a log axis plotly places it by the logarithm */
export function paintLabel(sheet, label) {
  const [x, y] = /** @type {const} */ (["x", "y"]).map((letter) =>
    sheet[letter].spec.type === "log" && label[`${letter}ref`] !== "paper" ? 10 ** label[letter] : label[letter],
  );
  const [left, top] = placeOf(sheet, label, x, y);
  paintText(sheet, label, left + (label.xshift ?? 0), top - (label.yshift ?? 0));
}

/** @param {Sheet} sheet @param {Part} label @param {number} x @param {number} y */
function paintText({ pen, font }, label, x, y) {
  const [own, lines, pad] = [{ ...font, ...label.font }, linesOf(label.text), (label.borderpad ?? 1) + 1];
  Object.assign(pen, { font: `${own.size}px ${own.family}`, textAlign: "center", textBaseline: "middle" });
  const width = Math.max(...lines.map((line) => pen.measureText(line).width)) + 2 * pad;
  const height = own.size * (1.3 * lines.length - 0.1) + 2 * pad;
  x += (width / 2) * (+(label.xanchor === "left") - +(label.xanchor === "right"));
  y += (height / 2) * (+(label.yanchor === "top") - +(label.yanchor === "bottom"));
  const box = new Path2D();
  box.rect(x - width / 2, y - height / 2, width, height);
  pen.fillStyle = label.bgcolor ?? "transparent";
  pen.fill(box);
  if (label.bordercolor) stroke(pen, box, { color: label.bordercolor, width: 1 });
  pen.fillStyle = own.color;
  if (label.align === "left") pen.textAlign = "left";
  write(pen, lines, label.align === "left" ? x - width / 2 + pad : x, y, own.size);
}
