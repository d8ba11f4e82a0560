/* Heatmaps and contour lines. Their values are flat, a row after a row. */
import { ticksOf } from "./axes.mjs";
import { stroke } from "./marks.mjs";

/** @typedef {import("./marks.mjs").Sheet} Sheet */

const SHADES = 4096; // a scale may spend most of its colours on its lowest hundredth

/** @type {WeakMap<object, Uint8ClampedArray>} */
const tables = new WeakMap();
const scratch = document.createElement("canvas");

/** Red, green, blue and opacity for each shade. @param {[number, string][]} scale */
function tableOf(scale) {
  let table = tables.get(scale);
  if (table) return table;
  tables.set(scale, (table = new Uint8ClampedArray(4 * SHADES).fill(255)));
  const colours = scale.map(([, hex]) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  for (let shade = 0, stop = 1; shade < SHADES; shade++) {
    const place = shade / (SHADES - 1);
    while (scale[stop][0] < place) stop++;
    const share = (place - scale[stop - 1][0]) / (scale[stop][0] - scale[stop - 1][0]);
    for (const part of [0, 1, 2])
      table[4 * shade + part] = colours[stop - 1][part] * (1 - share) + colours[stop][part] * share;
  }
  return table;
}

/** The outer edges of cells with these middles. @param {ArrayLike<number>} middles */
function endsOf(middles) {
  const [first, last] = [middles[0], middles[middles.length - 1]];
  const half = middles.length > 1 ? (last - first) / (middles.length - 1) / 2 : 0.5;
  return [first - half, last + half];
}

/** @param {Sheet} sheet @param {Part} trace @param {Part} drawn plotly's own trace, for its colours @param {number} fontSize of a cell's number */
export function paintHeatmap({ pen, x, y, font }, trace, drawn, fontSize) {
  const { z, zmin, zmax } = trace;
  const [columns, rows, table] = [trace.x.length, trace.y.length, tableOf(drawn.colorscale ?? trace.colorscale)];
  const image = new ImageData(columns, rows);
  const [pixels, shades] = [new Uint32Array(image.data.buffer), new Uint32Array(table.buffer)];
  const perUnit = (SHADES - 1) / (zmax - zmin);
  for (let i = 0; i < z.length; i++) {
    const shade = (z[i] - zmin) * perUnit + 0.5;
    if (!Number.isNaN(shade)) pixels[i] = shades[shade < 0 ? 0 : shade < SHADES ? shade | 0 : SHADES - 1];
  }
  const [[left, right], [top, bottom]] = [endsOf(trace.x).map(x.at), endsOf(trace.y).map(y.at)];
  const [width, height] = [(right - left) / columns, (bottom - top) / rows];
  if (!trace.xgap) {
    Object.assign(scratch, { width: columns, height: rows }).getContext("2d")?.putImageData(image, 0, 0);
    pen.save();
    pen.imageSmoothingEnabled = Boolean(trace.zsmooth);
    pen.transform(width, 0, 0, height, left, top);
    pen.drawImage(scratch, 0, 0);
    pen.restore();
    return;
  }
  Object.assign(pen, { font: `${fontSize}px ${font.family}`, textAlign: "center", textBaseline: "middle" });
  const [across, down] = [Math.abs(width) - trace.xgap, Math.abs(height) - trace.ygap];
  for (let i = 0; i < z.length; i++) {
    const [row, column, [red, green, blue, opacity]] = [
      Math.floor(i / columns),
      i % columns,
      image.data.subarray(4 * i, 4 * i + 4),
    ];
    const [middleX, middleY] = [left + width * (column + 0.5), top + height * (row + 0.5)];
    pen.fillStyle = `rgb(${red} ${green} ${blue} / ${opacity / 255})`;
    pen.fillRect(middleX - across / 2, middleY - down / 2, across, down);
    pen.fillStyle = 0.299 * red + 0.587 * green + 0.114 * blue < 128 ? "#fff" : "#444";
    pen.fillText(trace.text?.[row][column] ?? "", middleX, middleY);
  }
}

/** The line at the first level, by marching squares. @param {Sheet} sheet @param {Part} trace */
export function paintContour({ pen, x, y }, trace) {
  const [columns, level, path] = [trace.x.length, trace.contours.start, new Path2D()];
  const above = (/** @type {number} */ i) => trace.z[i] - level;
  for (let first = 0; first < trace.z.length - columns; first++) {
    const corners = [first, first + 1, first + columns + 1, first + columns];
    if (first % columns === columns - 1 || corners.every((i) => above(i) > 0 === above(first) > 0)) continue;
    let crossings = 0;
    corners.forEach((from, side) => {
      const to = corners[(side + 1) % 4];
      if (!(above(from) * above(to) < 0)) return;
      const share = above(from) / (above(from) - above(to));
      const along = (/** @type {number} */ a, /** @type {number} */ b) => a + share * (b - a);
      const point = [
        along(trace.x[from % columns], trace.x[to % columns]),
        along(trace.y[Math.floor(from / columns)], trace.y[Math.floor(to / columns)]),
      ];
      path[crossings++ % 2 ? "lineTo" : "moveTo"](x.at(point[0]), y.at(point[1]));
    });
  }
  stroke(pen, path, trace.line);
}

/** The numbers of a colour bar whose scale has moved. @param {Sheet} sheet @param {Part[]} traces @param {DOMRect} bar */
export function paintScale({ pen, font }, traces, bar) {
  const { zmin, zmax, cmin, cmax, colorbar } =
    traces.findLast((trace) => trace.marker?.colorbar)?.marker ?? traces.find((trace) => trace.colorbar);
  const [low, high] = [cmin ?? zmin, cmax ?? zmax];
  const size = colorbar.tickfont?.size ?? font.size;
  Object.assign(pen, {
    font: `${size}px ${font.family}`,
    fillStyle: font.color,
    textAlign: "left",
    textBaseline: "middle",
  });
  for (const [value, text] of ticksOf({ range: [low, high], spec: colorbar }, 5)) {
    pen.fillText(text, bar.right + 4, bar.bottom - (bar.height * (value - low)) / (high - low));
  }
}
